"""Standard normal noise in bulk."""

import numpy as np

from condsim.sampling.fields import Matrix


def white_noise(shape: tuple[int, ...], dtype: type, rng: np.random.Generator) -> Matrix:
    return rng.standard_normal(shape, dtype)
