def solve(R, S):
    return {"margin": R - S}
