title: Square root, with a run near failure
description: >
  Example 1, Case 2 of the paper. There are more runs, and one lies near the failure point at
  X = -2.65, so the surrogate's uncertainty is small. The paper does not give its points.
variables:
  X: {distribution: normal, mean: 0, std: 1}
limit_state: 0.5*sqrt(X + 4) - 0.58
design:
  points: [[-3], [-1.5], [0], [1.5], [3]]
surrogate: {kernel: rbf}

published:
  source: Tootchi and Du, arXiv:2509.18128, Tables 3 and 4.
  tables: {results: 3, uncertainty: 4}
  estimates:
    - {model: original, method: form, pf: 3.9725e-3}
    - {model: original, method: mcs, pf: 4.0130e-3}
    - {model: surrogate, method: direct-form, pf: 5.1550e-3}
    - model: surrogate
      method: form-gq
      pf: 5.1221e-3
      std: 6.3638e-4
      cov: 0.1242
      note: misprinted as 5.1221e-4.
    - {model: surrogate, method: mcs-z, pf: 5.1430e-3}
