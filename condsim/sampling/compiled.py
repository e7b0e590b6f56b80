"""How kernels are compiled, and the small numerical routines that they share."""

import math
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np

from condsim.core.caches import cached_njit
from condsim.core.checks import Floats

# Sums may be reordered, so that they vectorise; infinities and NaN keep their meaning.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}
# For functions that only kernels call: leaving out their Python wrappers shortens the first compilation.
_UNWRAPPED: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
routine: Any = numba.njit(**_UNWRAPPED, **_OPTIONS)

LOG_SQRT_2PI = 0.5 * math.log(2 * math.pi)
# Each try of the samplers below succeeds with probability over 0.38, so that all fail has probability under 1e-50.
_TRIES = 256


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, and cache on disk.

    Numba's cache watches only the kernel's own file, so the name carries a checksum of the routines' files.
    """
    function.__qualname__ += f"_{_routines_checksum():08x}"
    return cached_njit(**_OPTIONS)(function)


@cache
def _routines_checksum() -> int:
    package = Path(__file__).parents[1]
    sources = [path.read_bytes() for path in sorted(package.glob("sampling/**/*.py"))]
    shared = [source for source in sources if b"@routine" in source]
    return zlib.crc32(b"".join([*shared, (package / "models" / "laws.py").read_bytes()]))


@routine
def log_normal_cdf(u: float) -> float:
    if u > 8.3:
        return 0.0
    if u > -35.0:
        return math.log(0.5 * math.erfc(-u * math.sqrt(0.5)))
    r = 1.0 / (u * u)
    return -0.5 * u * u - LOG_SQRT_2PI - math.log(-u) + math.log1p(r * (-1 + r * (3 - 15 * r)))


@routine
def log_normal_pdf(u: float) -> float:
    return -0.5 * u * u - LOG_SQRT_2PI


@routine
def normal_below(bound: float, rng: np.random.Generator) -> float:
    """A standard normal value below `bound`; in the tail, by Robert's (1995) exponential rejection."""
    if bound > -0.3:
        for _ in range(_TRIES):
            value = rng.standard_normal()
            if value < bound:
                return value
    else:
        rate = 0.5 * (math.sqrt(bound * bound + 4.0) - bound)
        for _ in range(_TRIES):
            excess = rng.standard_exponential()
            if 2.0 * rng.standard_exponential() > ((excess - 1.0) / rate) ** 2:
                return bound - excess / rate
    return bound


@routine
def normal_between(low: float, high: float, rng: np.random.Generator) -> float:
    """A standard normal value between the bounds."""
    sign = -1.0 if low + high > 0 else 1.0
    low, high = min(sign * low, sign * high), max(sign * low, sign * high)
    nearest = min(high, 0.0)
    narrow = (high - low) * max(1.0, -nearest) < 1.5
    for _ in range(_TRIES):
        value = low + (high - low) * rng.random() if narrow else normal_below(high, rng)
        if (
            2.0 * rng.standard_exponential() > (value - nearest) * (value + nearest)
            if narrow
            else value > low
        ):
            return sign * value
    return sign * high


@routine
def dot(a: Floats, b: Floats, count: int) -> float:
    total = 0.0
    for i in range(count):
        total += a[i] * b[i]
    return total


@routine
def add_multiple(target: Floats, weight: float, source: Floats, count: int) -> None:
    for i in range(count):
        target[i] += weight * source[i]


@routine
def copy(target: Any, source: Any, count: int) -> None:
    for i in range(count):
        target[i] = source[i]
