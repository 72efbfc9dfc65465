title: Cantilever as a Python function
description: >
  The tip may deflect by 1/180 of the span. Deflection is proportional to F/E and so is
  lognormal, which gives an exact pf of 6.925e-3 to compare with.

variables:
  E: {distribution: lognormal, mean: 210e9, cov: 0.05, unit: Pa, description: Young's modulus}
  F: {distribution: lognormal, mean: 2500, cov: 0.15, unit: N, description: Tip load}

constants: {length: 2.0, width: 0.05, depth: 0.1}

model:
  python: python-beam/beam.py:solve   # gets the variables and constants that it names
  cheap: true                         # all the points run in one job

limit_state: length/180 - deflection

design: {size: 12}
