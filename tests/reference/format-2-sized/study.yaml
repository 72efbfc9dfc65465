variables:
  F: {distribution: lognormal, mean: 1e5, cov: 0.2}
  R: {distribution: lognormal, mean: 355, cov: 0.07, fractile: 0.05}
constants: {t: 10, area: 50*t}
model: {python: "model.py:solve", cheap: true}
limit_state: R - stress
target: {beta: 3.8}
optimise: {over: {t: [5, 25]}, minimise: area}
sweep: {over: {t: [8, 16]}, points: 3}
analysis: {nodes: 3, samples: 20000, reference_cov: 0.02}
