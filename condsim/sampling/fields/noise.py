"""Standard normal noise in bulk.

In single precision, many SFC64 generators run side by side into Box and Muller's transform. Its logarithm, sine and
cosine are series good to that precision, so that all of it vectorises where NumPy's own method cannot.
"""

import math

import numpy as np

from condsim.core.checks import Integers
from condsim.sampling.compiled import kernel, light_routine, routine
from condsim.sampling.fields.base import Matrix

_STREAMS = 64
_PAIRS = 4 * _STREAMS  # at a time, so that the steps stay in the cache
_TAIL_BITS = 20
_ROOT_HALF = int(np.float32(math.sqrt(0.5)).view(np.int32))
_LOG = tuple(np.float32(-4 / (2 * n + 1)) for n in range(5))
_SINE = tuple(np.float32((-1) ** n / math.factorial(2 * n + 1)) for n in range(6))
_COSINE = tuple(np.float32((-1) ** n / math.factorial(2 * n)) for n in range(7))


def white_noise(shape: tuple[int, ...], dtype: type, rng: np.random.Generator) -> Matrix:
    if dtype != np.float32:
        return rng.standard_normal(shape)
    noise = np.empty(shape, np.float32)
    _fill(noise.reshape(-1), noise_streams(rng), rng)
    return noise


def noise_streams(rng: np.random.Generator) -> Integers:
    """The four words of each generator's state, for `fill_noise`."""
    return rng.bit_generator.random_raw(4 * _STREAMS)


@kernel
def _fill(noise: Matrix, streams: Integers, rng: np.random.Generator) -> None:
    fill_noise(noise, streams, rng)


@routine
def fill_noise(noise: Matrix, streams: Integers, rng: np.random.Generator) -> None:
    words, spare = np.empty(_PAIRS, np.uint64), np.empty(2 * _PAIRS, np.float32)
    bits = words.view(np.int32)
    for start in range(0, len(noise), 2 * _PAIRS):
        _advance(streams, words)
        whole = start + 2 * _PAIRS <= len(noise)
        values = noise[start:] if whole else spare
        if _transform(bits, values) < 2 ** (31 - _TAIL_BITS):
            _redraw_tail(bits, values, rng)
        for i in range(0 if whole else len(noise) - start):
            noise[start + i] = spare[i]


@light_routine
def _advance(state: Integers, words: Integers) -> None:
    for i in range(_STREAMS):
        a, b, c, count = state[i], state[_STREAMS + i], state[2 * _STREAMS + i], state[3 * _STREAMS + i]
        for step in range(_PAIRS // _STREAMS):
            words[step * _STREAMS + i] = word = a + b + count
            a, b, count = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3)), count + np.uint64(1)
            c = ((c << np.uint64(24)) | (c >> np.uint64(40))) + word
        state[i], state[_STREAMS + i], state[2 * _STREAMS + i], state[3 * _STREAMS + i] = a, b, c, count


@light_routine
def _transform(bits: Integers, values: Matrix) -> int:
    """Half of the bits give radii and signs, and half angles on a half circle. Returns the least uniform."""
    least, one = np.int32(2**31 - 1), np.float32(1)
    for i in range(_PAIRS):
        uniform = _uniform(bits[i])
        least = min(least, uniform)
        # uniform = 2^power · fraction, with the fraction between √½ and √2
        pattern = np.float32(uniform).view(np.int32)
        power = np.int32(np.int32(pattern - _ROOT_HALF) >> 23)
        fraction = np.int32(pattern - (power << 23)).view(np.float32)
        ratio = (fraction - one) / (fraction + one)
        t = ratio * ratio
        square = ratio * (_LOG[0] + t * (_LOG[1] + t * (_LOG[2] + t * (_LOG[3] + t * _LOG[4]))))
        radius = np.sqrt(abs(square + np.float32(np.int32(31 - power)) * np.float32(2 * math.log(2))))

        angle = np.float32(bits[_PAIRS + i]) * np.float32(math.pi / 2**32)
        t = angle * angle
        sine = _SINE[0] + t * (_SINE[1] + t * (_SINE[2] + t * (_SINE[3] + t * (_SINE[4] + t * _SINE[5]))))
        cosine = _COSINE[3] + t * (_COSINE[4] + t * (_COSINE[5] + t * _COSINE[6]))
        cosine = _COSINE[0] + t * (_COSINE[1] + t * (_COSINE[2] + t * cosine))
        values[i] = (radius if bits[i] < 0 else -radius) * cosine
        values[_PAIRS + i] = radius * angle * sine
    return int(least)


@light_routine
def _uniform(bits: int) -> np.int32:
    """An odd number below 2³¹."""
    return np.int32(bits & (2**31 - 1) | 1)


@light_routine
def _redraw_tail(bits: Integers, values: Matrix, rng: np.random.Generator) -> None:
    """The smallest uniforms are too coarse for the tail, which has no memory and is drawn afresh."""
    for i in range(_PAIRS):
        if _uniform(bits[i]) < 2 ** (31 - _TAIL_BITS):
            square = 2 * (_TAIL_BITS * math.log(2) + rng.standard_exponential())
            stretch = math.sqrt(square / (values[i] ** 2 + values[_PAIRS + i] ** 2))
            values[i] *= stretch
            values[_PAIRS + i] *= stretch
