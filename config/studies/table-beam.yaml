title: Cantilever from a table of finished runs
description: >
  The beam of python-beam.yaml, known only through twelve runs. The table's header gives GPa,
  kN and mm, which are converted to the units here. The exact pf is 6.925e-3.

variables:
  E: {distribution: lognormal, mean: 210e9, cov: 0.05, unit: Pa, description: Young's modulus}
  F: {distribution: lognormal, mean: 2500, cov: 0.15, unit: N, description: Tip load}

constants: {length: 2.0}

model:
  table:
    file: table-beam/runs.csv
    units: {deflection: m}   # as the limit state means it

limit_state: length/180 - deflection
