title: Square root, from three runs
description: >
  Example 1, Case 1 of the paper. The runs lie far from the failure point at X = -2.65, so the
  surrogate's uncertainty is large. The paper gives neither its points nor its kernel. Three runs
  are too few to fit a kernel, so it is fixed here.
variables:
  X: {distribution: normal, mean: 0, std: 1}
limit_state: 0.5*sqrt(X + 4) - 0.58
design:
  points: [[-2], [0], [2]]
surrogate: {kernel: rbf, length_scales: [4], prior_mean: 0.4, prior_std: 0.3}

published:
  source: Tootchi and Du, arXiv:2509.18128, Tables 1 and 2.
  tables: {results: 1, uncertainty: 2}
  estimates:
    - {model: original, method: form, pf: 3.9725e-3}
    - {model: original, method: mcs, pf: 4.0130e-3}
    - {model: surrogate, method: direct-form, pf: 1.0878e-3}
    - {model: surrogate, method: form-gq, pf: 8.3717e-4, std: 8.4285e-4, cov: 1}
    - {model: surrogate, method: mcs-z, pf: 8.480e-4}
