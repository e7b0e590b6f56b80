"""Checks of single arguments, with errors that name them."""

import math
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from condsim.core.errors import InputError

Floats = NDArray[np.float64]
Integers = NDArray[Any]


def finite_number(value: Any, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def whole_number(value: Any, name: str, least: int) -> int:
    whole = isinstance(value, int | np.integer) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole or value < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def float_array(values: Any, name: str) -> Floats:
    """A float copy of `values`, with NaN where they are masked or missing."""
    try:
        if hasattr(values, "to_numpy") and hasattr(values, "isna"):
            return np.array(values.to_numpy(dtype=float, na_value=np.nan))
        return np.ma.filled(np.ma.array(values, dtype=float, copy=True), np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers, in a regular array ({error}).") from None
