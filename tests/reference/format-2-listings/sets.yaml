variables:
  F: {distribution: normal, mean: 100, std: 10}
  R: {distribution: normal, mean: 250, std: 25}
model:
  command: sh solver.sh sets
  templates: [solver.sh]
  responses:
    s: {file: job.dat, heading: displacements, column: vz}
limit_state: R - s
learning: {budget: 20}
analysis: {samples: 20000, nodes: 3, reference_cov: 0.02}
