"""Fill numba's cache: `python -m tests.compile_kernels`."""

from condsim.study.warming import warm_up

if __name__ == "__main__":
    warm_up()
