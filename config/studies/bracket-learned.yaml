title: Bracket, by active learning
description: The bracket of bracket.yaml, with active learning and adaptive mesh refinement.
variables:
  E: {distribution: lognormal, mean: 260e9, std: 26e9, unit: Pa}
  F: {distribution: normal, mean: -504000, std: 16500, unit: Pa}   # a traction on the tip face
constants: {L: 0.2}
model:
  fea:
    bracket:
      length: L
      width: 0.2
      height: 0.2
      back_thickness: 0.01
      shelf_thickness: 0.01
      cutout_radius: 0.08
      cutout_centre: 0.1
    length_unit: m
    material: {modulus: E, poisson: 0.3}
    supports:
      - {face: back}
    loads:
      - {face: tip, traction: [0, 0, F]}
    responses:
      deflection: {quantity: displacement_z}
      stress: {quantity: stress}
limit_state: L/85 - deflection
limit_state_unit: m
learning: {budget: 30, tolerance: 0.05, batch: 1}
