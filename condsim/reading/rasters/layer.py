"""What each format's reader hands back."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from condsim.core.checks import Floats

UNDECLARED_GAPS = (-9999, -32767, -32768, -99999)


class Layer(NamedTuple):
    """`values` is (y, x) float32 with NaN for no data; `x` and `y` are the pixels' centres."""

    values: NDArray[np.float32]
    x: Floats
    y: Floats
    name: str
    crs: Any
    km_per_unit: float | None = None  # of the axes, where the file says
