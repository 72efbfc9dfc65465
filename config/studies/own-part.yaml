# A part of your own, from a gmsh .geo script with one random dimension. Units are mm, N and MPa.
# With no element_size, ghqrm refines the mesh where the stress needs it.
title: Plate with a hole, in tension
variables:
  P: {distribution: gumbel, mean: 20000, std: 2000, unit: N}
  d: {distribution: normal, mean: 20, std: 0.5, unit: mm}
  S_y: {distribution: lognormal, mean: 320, std: 20, unit: MPa}
model:
  fea:
    file: own-part/plate.geo
    parameters: {diameter: d}
    material: {modulus: 210000, poisson: 0.3}
    supports:
      - {face: {x: 0}, fix: x}  # the three planes of symmetry
      - {face: {y: 0}, fix: y}
      - {face: {z: 0}, fix: z}
    loads:
      - {face: {x: max}, force: [P/4, 0, 0]}
    responses:
      stress: {quantity: stress, face: hole}
      stretch: {quantity: displacement_x, statistic: mean, face: {x: max}}
limit_state: S_y - stress
limit_state_unit: MPa
learning: {budget: 30, tolerance: 0.05}
