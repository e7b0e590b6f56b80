"""Compile the fit's kernels ahead of the first fit."""

import numpy as np

from condsim.inference.pair_densities import brown_resnick_pairs, extremal_t_pairs


def warm_up() -> None:
    arguments = np.zeros((2, 2)), np.array([0]), np.array([1]), np.array([0.5]), np.zeros((1, 2))
    brown_resnick_pairs(*arguments)
    extremal_t_pairs(*arguments, 1.0)
