variables:
  F: {distribution: normal, mean: 100, std: 10}
  R: {distribution: normal, mean: 250, std: 25}
model:
  command: sh solver.sh rods
  templates: [solver.sh]
  responses:
    s: {file: job.f06, heading: forces in rod elements, column: 2, match: max}
limit_state: R - s
design: {size: 4}
analysis: {samples: 20000, nodes: 3, reference_cov: 0.02}
