"""A cantilever of rectangular section with a load at its tip, by Euler-Bernoulli theory."""


def solve(E, F, length, width, depth):
    second_moment = width * depth**3 / 12
    return {
        "deflection": F * length**3 / (3 * E * second_moment),
        "stress": F * length * (depth / 2) / second_moment,
    }
