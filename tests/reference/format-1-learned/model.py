import os


def solve(R, S):
    with open(os.environ["CALLS"], "a") as calls:
        print(R, S, file=calls)
    return {"margin": R - S}
