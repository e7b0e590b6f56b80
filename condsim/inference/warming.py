"""Compile the fit's kernels ahead of the first fit."""

import numpy as np

from condsim.inference.pair_densities import log_density_sum


def warm_up() -> None:
    arguments = np.zeros((2, 2)), np.array([0]), np.array([1]), np.array([0.5]), np.zeros((1, 2))
    for nu in 0.0, 1.0:
        log_density_sum(*arguments, nu, np.zeros(2))
