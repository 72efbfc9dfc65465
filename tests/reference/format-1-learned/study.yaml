variables:
  R:
    distribution: lognormal
    mean: 10
    cov: 0.1
  S:
    distribution: lognormal
    mean: 6
    cov: 0.15
model:
  python: model.py:solve
limit_state: margin
design: null
analysis:
  nodes: 3
  samples: 20000
  reference_cov: 0.02
learning:
  budget: 30
