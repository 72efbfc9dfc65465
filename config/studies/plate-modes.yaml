# Three failure modes, from the same finite-element solves. Units are mm, N and MPa.
# The two strengths are not inputs of the model, so they need no extra runs.
title: Plate with a hole, with three failure modes
variables:
  P: {distribution: gumbel, mean: 20000, std: 2000, unit: N}
  E: {distribution: lognormal, mean: 210000, cov: 0.05, unit: MPa}
  d: {distribution: normal, mean: 20, std: 0.5, unit: mm}
  S_y: {distribution: lognormal, mean: 320, std: 20, unit: MPa}
  S_f: {distribution: weibull, mean: 150, std: 12, unit: MPa}
constants: {cyclic_share: 0.4, gap: 0.068}
model:
  fea:
    file: own-part/plate.geo
    parameters: {diameter: d}
    material: {modulus: E, poisson: 0.3}
    supports:
      - {face: {x: 0}, fix: x}  # the three planes of symmetry
      - {face: {y: 0}, fix: y}
      - {face: {z: 0}, fix: z}
    loads:
      - {face: {x: max}, force: [P/4, 0, 0]}
    responses:
      stress: {quantity: stress, face: hole}
      stretch: {quantity: displacement_x, statistic: mean, face: {x: max}}
limit_state:
  yield: S_y - stress
  fatigue: S_f - cyclic_share*stress
  contact: gap - 2*stretch
system: series
learning: {budget: 40}
