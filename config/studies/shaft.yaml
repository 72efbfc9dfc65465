title: Speed reducer shaft
description: >
  Example 2 of the paper. Its Table 5 swaps two distributions: its results come from a normal S_y
  and a lognormal P, as here.
variables:
  S_y: {distribution: normal, mean: 250, std: 30, unit: MPa}
  d: {distribution: normal, mean: 40, std: 0.0001, unit: mm}
  l: {distribution: normal, mean: 400, std: 0.0001, unit: mm}
  P: {distribution: lognormal, mean: 1780, std: 363, unit: N}
  T: {distribution: normal, mean: 430, std: 40, unit: N·m}
limit_state: S_y - 16/(pi*d^3) * sqrt(4*P^2*l^2 + 3*(1000*T)^2)
limit_state_unit: MPa
design: {size: 200, seed: 1}

published:
  source: Tootchi and Du, arXiv:2509.18128, Tables 6 and 7.
  tables: {results: 6, uncertainty: 7}
  estimates:
    - {model: original, method: form, pf: 8.8270e-4, note: misprinted as 8.8270e-3.}
    - {model: original, method: breitung, pf: 8.8270e-4, note: it repeats FORM.}
    - {model: original, method: tvedt, pf: 8.8270e-4, note: it repeats FORM.}
    - {model: original, method: mcs, pf: 1.020e-3}
    - {model: surrogate, method: direct-form, pf: 1.3216e-3}
    - model: surrogate
      method: form-gq
      pf: 1.2968e-3
      std: 3.8431e-4
      cov: 0.30
      note: from Table 6; Table 7 repeats direct FORM.
    - {model: surrogate, method: breitung-gq, pf: 1.3085e-3, std: 3.6607e-4, cov: 0.28}
    - model: surrogate
      method: tvedt-gq
      pf: 1.2893e-3
      std: 2.8394e-4
      cov: 0.28
      note: its std and cov disagree.
    - {model: surrogate, method: mcs-z, pf: 1.220e-3}
