"""Inputs and surrogates built from the reference files, and standard normal inputs."""

import numpy as np

from reliability.inputs.joint import Inputs
from reliability.surrogates.kriging.gaussian_process import GaussianProcess
from tests.support.problems import FIXED_GPS, PROBLEMS, limit_state

STANDARD = {"distribution": "normal", "mean": 0, "std": 1}


def normals(dimension):
    return Inputs({f"u{index}": STANDARD for index in range(dimension)})


def problem_case(name):
    problem = PROBLEMS[name]
    return limit_state(problem), Inputs(problem["variables"], problem["correlation"])


def fixed_gp(name):
    case = FIXED_GPS[name]
    held = {key: case[key] for key in ("length_scales", "prior_mean", "prior_std")}
    gp = GaussianProcess.fit(case["x_train"], case["y_train"], "rbf", **held)
    return gp, Inputs(case["variables"])


def scikit_learn_gp(name):
    """The same surrogate as a callable that goes through scikit-learn's `predict`."""
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import RBF

    case = FIXED_GPS[name]
    offset, scale = case["prior_mean"], case["prior_std"]
    model = GaussianProcessRegressor(RBF(case["length_scales"]), alpha=1e-10, optimizer=None)
    model.fit(case["x_train"], (np.array(case["y_train"]) - offset) / scale)

    def predict(x):
        mean, std = model.predict(x, return_std=True)
        return offset + scale * mean, scale * std

    return predict


def rotation(dimension, seed):
    return np.linalg.qr(np.random.default_rng(seed).standard_normal((dimension, dimension)))[0]
