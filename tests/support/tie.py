"""A tie whose strength and load are lognormal, so that β has a closed form at every size."""

from math import exp, log, log1p, sqrt

from scipy.special import ndtr

from reliability import Inputs
from tests.support.workflow import QUICK

VARIABLES = {
    "F": {"distribution": "lognormal", "mean": 1e5, "cov": 0.2},
    "R": {"distribution": "lognormal", "mean": 355, "cov": 0.07},
}
INPUTS = Inputs(VARIABLES)
OF_F, OF_R = log1p(0.2**2), log1p(0.07**2)  # the variances of their logarithms
LOG_STD, LOG_MEAN = sqrt(OF_F + OF_R), log(355 / 1e5) + (OF_F - OF_R) / 2
MODEL = """
import os

def solve(F, area):
    with open(os.environ["CALLS"], "a") as calls:
        print(F, area, file=calls)
    return {"stress": F / area}
"""


def margin(x, area):
    return x[:, 1] - x[:, 0] / area


def beta(area):
    return (LOG_MEAN + log(area)) / LOG_STD


def pf(area):
    return ndtr(-beta(area))


def area_for(beta):
    return exp(beta * LOG_STD - LOG_MEAN)


def study(**changes):
    return {
        "variables": VARIABLES,
        "constants": {"t": 10, "area": "50*t"},
        "model": {"python": "model.py:solve", "cheap": True},
        "limit_state": "R - stress",
        "target": {"beta": 3.8},
        "learning": {"budget": 60},
        "analysis": QUICK,
    } | changes
