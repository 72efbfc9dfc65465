def solve(F, area):
    return {"stress": F / area}
