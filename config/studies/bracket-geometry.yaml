# The bracket with two random dimensions as well. Each distinct geometry gets its own mesh,
# which makes the response slightly noisy.
title: Bracket with a random shelf thickness and cutout radius
variables:
  E: {distribution: lognormal, mean: 260e9, std: 26e9, unit: Pa}
  F: {distribution: normal, mean: -504000, std: 16500, unit: Pa}
  t: {distribution: normal, mean: 0.01, std: 0.0001, unit: m}
  r: {distribution: normal, mean: 0.08, std: 0.0005, unit: m}
constants: {L: 0.2}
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
    element_size: 0.0135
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
design: {size: 24, seed: 1}
