variables:
  F: {distribution: lognormal, mean: 10, cov: 0.1}
  H: {distribution: gumbel, mean: 6, std: 0.7}
  fy: {distribution: lognormal, mean: 30, cov: 0.07}
model: {python: "model.py:solve", cheap: true}
limit_state: {yield: fy - stress, sag: 22 - sag}
design: {size: 16}
analysis: {nodes: 3, samples: 20000, reference_cov: 0.02}
