variables:
  F: {distribution: normal, mean: 100, std: 10}
  R: {distribution: normal, mean: 250, std: 25}
model:
  command: sh solver.sh brackets
  templates: [solver.sh]
  responses:
    s: {file: force.dat, heading: Time, column: fx}
limit_state: R - s
design: {size: 4}
failed_runs: skip
analysis: {samples: 20000, nodes: 3, reference_cov: 0.02}
