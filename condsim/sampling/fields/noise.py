"""Standard normal noise in bulk."""

import math

import numpy as np

from condsim.sampling.fields.base import Matrix

_PAIRS = 2**15  # at a time, so that the steps stay in the cache


def white_noise(shape: tuple[int, ...], dtype: type, rng: np.random.Generator) -> Matrix:
    """In single precision by Box and Muller's transform, which vectorises where NumPy's own method cannot."""
    if dtype != np.float32:
        return rng.standard_normal(shape)
    size = math.prod(shape)
    noise = np.empty(size + size % 2, np.float32)
    for start in range(0, size, 2 * _PAIRS):
        cosine, sine = noise[start : start + 2 * _PAIRS].reshape(2, -1)
        first, second = rng.bit_generator.random_raw(len(sine)).view(np.int32).reshape(2, -1)
        radius = _exponential(first, rng)
        radius += radius
        np.sqrt(radius, out=radius)
        np.multiply(second, np.float32(np.pi / 2**31), out=sine, dtype=np.float32)
        np.cos(sine, out=cosine)
        np.sin(sine, out=sine)
        cosine *= radius
        sine *= radius
    return noise[:size].reshape(shape)


def _exponential(bits: Matrix, rng: np.random.Generator) -> Matrix:
    """−log U. The few U under 2⁻²⁰ are too coarse for the tail, which has no memory and is drawn afresh."""
    uniform = (bits | 1).astype(np.float32)
    np.abs(uniform, out=uniform)
    uniform *= np.float32(2**-31)
    tail = np.flatnonzero(uniform < 2**-20)
    values = np.negative(np.log(uniform, out=uniform), out=uniform)
    values[tail] = 20 * math.log(2) + rng.standard_exponential(len(tail))
    return values
