title: Bracket, with a deliberately poor surrogate
description: >
  This surrogate is poor on purpose, to show the paper's regime: a cov above 1, and direct FORM
  far off. Its points stay near the means, and its length scales are fixed and short, so it knows
  little about the tail. Do not copy these settings; start from bracket.yaml.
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
    element_size: 0.0135   # as many nodes as the paper's source has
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
design: {size: 10, seed: 1, width: 1.5}
surrogate:
  kernel: rbf
  length_scales: {E: 60e9, F: 100000}
  prior_mean: 6e-4
  prior_std: 6e-4

published:
  source: Tootchi and Du, arXiv:2509.18128, Tables 9 and 10.
  tables: {results: 9, uncertainty: 10}
  estimates:
    - {model: surrogate, method: direct-form, pf: 1.809e-3}
    - {model: surrogate, method: direct-breitung, pf: 1.779e-3}
    - {model: surrogate, method: direct-tvedt, pf: 1.785e-3}
    - {model: surrogate, method: mcs-z, pf: 1.545e-3}
    - {model: surrogate, method: form-gq, pf: 1.5636e-3, std: 6.0490e-3, cov: 3.8686}
    - {model: surrogate, method: breitung-gq, pf: 1.5520e-3, std: 6.0632e-3, cov: 3.9067}
    - {model: surrogate, method: tvedt-gq, pf: 1.5785e-3, std: 6.2069e-3, cov: 3.9321}
    - {model: surrogate, method: mcs-gq, pf: 1.541e-3}
