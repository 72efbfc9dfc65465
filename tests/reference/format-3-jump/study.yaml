variables:
  F: {distribution: normal, mean: 10, std: 1}
  G: {distribution: normal, mean: 10, std: 1}
model: {python: "model.py:solve", cheap: true}
limit_state: {snap: 4 - sag, steps: steps - 35}
learning: {budget: 80}
analysis: {samples: 20000, nodes: 3}
