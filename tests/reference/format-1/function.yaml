variables:
  R: {distribution: lognormal, mean: 10, cov: 0.1}
  S: {distribution: lognormal, mean: 6, cov: 0.15}
limit_state: margin
analysis: {nodes: 3, samples: 1000, reference_cov: 0.02}
model: {python: "model.py:solve"}
design: {size: 4}
