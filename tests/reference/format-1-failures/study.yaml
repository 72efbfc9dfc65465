variables:
  R: {distribution: normal, mean: 10, std: 1}
  S: {distribution: normal, mean: 5, std: 1}
model: {python: "model.py:solve"}
limit_state: margin
failed_runs: skip
design: {points: [[10, 6], [8, 7], [9, 5], [12, 4]]}
