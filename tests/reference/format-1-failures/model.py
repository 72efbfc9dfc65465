import os


def solve(R, S):
    with open(os.environ["CALLS"], "a") as calls:
        print(R, S, file=calls)
    if os.environ.get("TROUBLE") and S == 7:
        raise OSError("no licence")
    if os.environ.get("TROUBLE") and S == 4:
        os.kill(os.getpid(), 9)
    return {"margin": R - S}
