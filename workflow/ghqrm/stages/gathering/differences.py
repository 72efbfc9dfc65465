"""Errors of an estimate. They stand apart so that the answer depends on no method's code."""


def relative(value: float | None, reference: float | None) -> float | None:
    return value / reference - 1 if value is not None and reference else None


def standard_error(pf: float | None, cov: float | None) -> float | None:
    return pf * cov if pf and cov is not None else None
