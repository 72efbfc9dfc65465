import os

# The tests already run on two processes, and BLAS threads on top of that slow them severalfold.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
