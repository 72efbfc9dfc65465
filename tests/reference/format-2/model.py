def solve(F, H):
    return {"stress": max(2 * F, 3 * H), "sag": F * H / 6}
