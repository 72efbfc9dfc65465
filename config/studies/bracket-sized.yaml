title: The lightest bracket
description: >
  The bracket of bracket-learned.yaml, with the shelf's thickness and the cutout's radius left
  to choose. The load is the paper's traction times its tip face, so that it stays the same
  force however thick the shelf is.
variables:
  E: {distribution: lognormal, mean: 260e9, std: 26e9, fractile: 0.05, unit: Pa}
  P: {distribution: normal, mean: 1008, std: 33, fractile: 0.95, unit: N}
constants: {L: 0.2, t: 0.01, r: 0.08, density: 7850}
model:
  fea:
    bracket:
      length: L
      width: 0.2
      height: 0.2
      back_thickness: 0.01
      shelf_thickness: t
      cutout_radius: r
      cutout_centre: 0.1
    length_unit: m
    material: {modulus: E, poisson: 0.3}
    supports:
      - {face: back}
    loads:
      - {face: tip, force: [0, 0, -P]}
    responses:
      deflection: {quantity: displacement_z}
limit_state: L/85 - deflection
limit_state_unit: m
target: {beta: 3.8}
optimise:
  over: {t: [0.007, 0.014], r: [0.04, 0.085]}
  minimise: density * t * (0.2*(L - 0.01) - pi*r^2)   # the shelf's mass, in kg
learning: {budget: 60}
analysis: {samples: 1e6}
