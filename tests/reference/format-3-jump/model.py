import math


def solve(F, G):
    return {"sag": 0.1 * F if F + G < 24 else 9 + 0.1 * G, "steps": math.floor(5 * F)}
