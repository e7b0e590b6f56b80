"""What each format's reader hands back."""

from typing import Any, NamedTuple

from condsim.checks import Floats

UNDECLARED_GAPS = (-9999, -32767, -32768, -99999)


class Layer(NamedTuple):
    """`values` is (y, x) float32 with NaN for no data; `x` and `y` are the pixels' centres."""

    values: Floats
    x: Floats
    y: Floats
    name: str
    crs: Any
    km_per_unit: float | None = None  # of the axes, where the file says
