"""Fill numba's cache: `python -m tests.compile_kernels`."""

from condsim import inference, sampling

if __name__ == "__main__":
    sampling.warm_up()
    inference.warm_up()
