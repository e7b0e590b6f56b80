"""How kernels are compiled, and the small numerical routines that they share."""

import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

from condsim.core.caches import cached_njit
from condsim.core.checks import Floats

# Sums may be reordered, so that they vectorise; infinities and NaN keep their meaning.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}
# For functions that only kernels call: leaving out their Python wrappers shortens the first compilation.
_UNWRAPPED: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
routine: Any = numba.njit(**_UNWRAPPED, **_OPTIONS)
# For those that make no array: counting references to their arguments would often take longer than their work.
_UNCOUNTED: dict[str, Any] = {"_nrt": False}
light_routine: Any = numba.njit(**_UNCOUNTED, **_UNWRAPPED, **_OPTIONS)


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
    marks = b"@routine", b"@light_routine", b"intrinsic("
    shared = [source for source in sources if any(mark in source for mark in marks)]
    return zlib.crc32(b"".join([*shared, (package / "models" / "laws.py").read_bytes()]))


@light_routine
def dot(a: Floats, b: Floats, count: int) -> float:
    total = 0.0
    for i in range(count):
        total += a[i] * b[i]
    return total


@light_routine
def add_multiple(target: Floats, weight: float, source: Floats, count: int) -> None:
    for i in range(count):
        target[i] += weight * source[i]


@light_routine
def copy(target: Any, source: Any, count: int) -> None:
    for i in range(count):
        target[i] = source[i]
