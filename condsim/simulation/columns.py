"""Arguments with an entry for each station: values, bounds and storm labels."""

import warnings
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from condsim.core.checks import Floats, Integers, float_array
from condsim.core.errors import DataWarning, InputError
from condsim.geo.sites import name_site
from condsim.sampling.partitions.conditions import UNKNOWN

Places: TypeAlias = ArrayLike | pd.DataFrame
ByStation: TypeAlias = ArrayLike | Sequence[Hashable] | Mapping[Hashable, Hashable]


def observations(
    stations: pd.DataFrame, values: Any, lower: Any, upper: Any
) -> tuple[Floats, Floats, Floats]:
    """Each station's value, or else its bounds, with NaN for the rest. The table's columns are the defaults."""
    given = {"lower": lower, "upper": upper}
    if values is None and "value" in stations:
        values = float_array(stations["value"], "The values")
    if values is None and all(bound is None and side not in stations for side, bound in given.items()):
        raise InputError("The stations have no values. Give one for each, or leave the stations out.")
    values = _numbers(stations, values, "values")
    lower, upper = (_bounds(stations, values, side, bound) for side, bound in given.items())
    for faulty, fault in (
        (lower > upper, "has a lower bound above its upper bound. Swap them"),
        ((lower == np.inf) | (upper == -np.inf), "has a bound that no value can meet. Correct it"),
        (
            ~np.isfinite(values) & np.isnan(lower) & np.isnan(upper),
            "has a missing or infinite value. Enter its value or a bound, or leave the station out",
        ),
    ):
        if faulty.any():
            raise InputError(f"{name_site(stations, int(faulty.argmax()))} {fault}.")
    closed = lower == upper
    values[closed] = lower[closed]
    lower[closed | np.isinf(lower)] = upper[closed | np.isinf(upper)] = np.nan
    return values, lower, upper


def storm_labels(stations: pd.DataFrame, partition: Any) -> Integers:
    """Labels from 0, or UNKNOWN. `partition` holds any labels, or names the column that does."""
    if partition is None:
        return np.full(len(stations), UNKNOWN)
    if isinstance(partition, str):
        if partition not in stations:
            raise InputError(
                f"The stations have no column {partition!r} to take the partition from. "
                "Name a column of labels or dates, or give a label for each station."
            )
        partition = stations[partition].to_numpy()
    partition = _in_order(stations, partition)
    # A list stays as it is, since NumPy would turn the NaN among its words into a word.
    labels = np.array(partition, object) if isinstance(partition, list | tuple) else np.asanyarray(partition)
    if labels.shape != (len(stations),) or not all(map(pd.api.types.is_scalar, labels.view(np.ndarray))):
        raise InputError(
            f"The partition needs one label for each of the {len(stations)} stations, such as [0, 0, 1, None]. "
            "Stations with one label shared a storm, and None is an unknown storm."
        )
    named = pd.Series(labels)
    return pd.factorize(named.mask(named.isin([""])))[0]


def _bounds(stations: pd.DataFrame, values: Floats, side: str, given: Any) -> Floats:
    if given is None and side in stations:
        free, bounds = np.isnan(values), np.full(len(values), np.nan)
        if (unused := ~free & stations[side].notna()).any():
            warnings.warn(
                f"{name_site(stations, int(np.argmax(unused)))} has a value, so its column {side!r} is not taken "
                "as a bound. Blank the value to use the bound.",
                DataWarning,
                stacklevel=2,
            )
        bounds[free] = float_array(stations[side][free], f"The column {side!r}")
        return bounds
    bounds = _numbers(stations, given, f"{side} bounds")
    bounds[np.isinf(bounds) & np.isfinite(values)] = np.nan
    if (both := ~np.isnan(bounds) & ~np.isnan(values)).any():
        raise InputError(
            f"{name_site(stations, int(both.argmax()))} has both a value and a bound. "
            f"Make its value NaN to use the bound, or its entry in {side} NaN to use the value."
        )
    return bounds


def _numbers(stations: pd.DataFrame, given: Any, name: str) -> Floats:
    if given is None:
        return np.full(len(stations), np.nan)
    numbers = np.atleast_1d(float_array(_in_order(stations, given), f"The {name}").squeeze())
    if numbers.shape != (len(stations),):
        raise InputError(
            f"There are {len(stations)} stations, but the {name} have shape {numbers.shape}. Give one for each "
            "station; the stations are an (n, 2) array, or (n,) on a line."
        )
    return numbers


def _in_order(stations: pd.DataFrame, given: Any) -> Any:
    """Labelled entries follow their labels, not their order, and may leave stations out."""
    if hasattr(given, "to_series") and getattr(given, "dims", ()) == ("station",):
        given = given.to_series()
    if isinstance(given, Mapping):
        if strangers := [name for name in given if name not in stations.index]:
            raise InputError(f"There is no station {strangers[0]!r}. Use the names in the stations' index.")
        return [given.get(name) for name in stations.index]
    if isinstance(given, pd.Series) and given.index.is_unique and given.index.isin(stations.index).all():
        positional = (
            given.index.equals(pd.RangeIndex(len(given))) and not stations.index.isin(given.index).all()
        )
        return given if positional else given.reindex(stations.index)
    return given
