"""Gauges in other units than their neighbours, or than in their own past. They are named, never converted."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from condsim.core.checks import Floats, Integers
from condsim.core.wording import some
from condsim.reading.report import Report

Mask = NDArray[np.bool_]
_NEIGHBOURS = 8
_FEWEST_VALUES = 5  # to judge a spread
_BEYOND_CLIMATE = np.log(5)  # mountains can triple the rain within one network
_SMALLEST_FACTOR = np.log(2.1)  # cm and inches are 2.54 apart
_STANDARD_ERRORS = 6.5
_UNIT_RATIOS = np.log([10, 25.4, 100, 254, 1000])
_TEMPERATURES = {"°F": (1.8, 32.0), "kelvin": (1.0, 273.15)}  # from °C
_REMEDY = "They are kept as they are: convert them, or leave the station out."


def check_scales(records: xr.Dataset, report: Report) -> None:
    values, ids = records["value"].values, records["station"].values
    values = np.where(values == 0, np.nan, values)  # zero is the same in every unit
    filled = np.isfinite(values).any(0)
    values, ids = values[:, filled], ids[filled]
    places = np.column_stack([records["x"].values, records["y"].values])[filled]
    if len(ids) > 1 and (odd := _unlike_neighbours(values, places)):
        named = some((f"{ids[station]} ({how})" for station, how in odd.items()), 12)
        report.suspect(f"Values seem to be in other units than their neighbours' at {named}. {_REMEDY}")
    if len(ids) and (changes := _changes_of_scale(values, records["year"].values)):
        named = some((f"{ids[station]} ({how})" for station, how in changes.items()), 12)
        report.suspect(f"The scale changes, as if the units did, at {named}. {_REMEDY}")


def _times(log_ratio: float) -> str:
    factor = float(f"{np.exp(abs(log_ratio)):.2g}")
    return f"{factor:g} times" if log_ratio > 0 else f"1/{factor:g} of"


def _unlike_neighbours(values: Floats, places: Floats) -> dict[int, str]:
    medians = np.nanmedian(values, 0)
    levels = np.log(np.nanmedian(np.abs(values), 0))
    counts = np.isfinite(values).sum(0)
    spreads = np.log(np.maximum(np.nanmean(np.abs(values - medians), 0), 1e-9))
    near = _nearest(places, counts)
    ratios = levels - np.median(levels[near], 1)
    clear = _beyond_scatter(ratios, levels, near, counts)
    if (minority := _minority(levels, counts)).any():
        ratios[minority] = levels[minority] - np.median(levels[~minority])
        # Beside a group in other units, it is the majority that is right.
        clear = minority | (clear & (np.abs(levels - np.median(levels[~minority])) > _SMALLEST_FACTOR))
        usual_spreads = np.full(len(levels), np.median(spreads[~minority]))
    else:
        usual_spreads = np.median(spreads[near], 1)
    # A summit is far colder than the valleys, but varies as much as they do. Other units scale both.
    scaled = (spreads - usual_spreads) * np.sign(ratios) > 0.4 * np.abs(ratios)
    found = {
        int(station): f"{_times(ratios[station])} theirs"
        for station in np.flatnonzero(clear & (scaled | (counts < _FEWEST_VALUES)))
    }
    return found | _other_temperature_scale(medians, np.exp(spreads), counts)


def _nearest(places: Floats, counts: Integers) -> Integers:
    """For each station, its nearest others with enough values. With no places, the order of the list serves."""
    from scipy.spatial import KDTree

    if not np.isfinite(places).all():
        places = np.arange(len(places), dtype=float)[:, None]
    sound = np.flatnonzero(counts >= min(_FEWEST_VALUES, np.sort(counts)[-2]))
    found = sound[KDTree(places[sound]).query(places, min(len(sound), _NEIGHBOURS + 1))[1]]
    itself_last = np.argsort(found == np.arange(len(places))[:, None], axis=1, kind="stable")
    return np.take_along_axis(found, itself_last, 1)[:, :-1]


def _beyond_scatter(ratios: Floats, levels: Floats, near: Integers, counts: Integers) -> Mask:
    """Rivers differ tenfold as a matter of course, so the measure is how much neighbours differ in this network."""
    size = np.abs(ratios)
    if len(ratios) < 4:
        is_unit = np.abs(size[:, None] - _UNIT_RATIOS).min(1) < 0.4
        return is_unit & (size > 0.9 * size.max())
    scatter = 1.48 * np.median(size)
    if scatter > _SMALLEST_FACTOR:
        return np.zeros(len(size), bool)
    apart = np.sort(np.abs(levels[:, None] - levels[near]), 1)[:, min(1, near.shape[1] - 1)]
    slight = (size > _SMALLEST_FACTOR) & (apart > 0.8 * _SMALLEST_FACTOR) & (counts >= 2 * _FEWEST_VALUES)
    return (size > 4 * scatter) & ((size > _BEYOND_CLIMATE) | (slight & (size > 7 * scatter)))


def _minority(levels: Floats, counts: Integers) -> Mask:
    """A whole region in other units agrees with itself, and shows only as a gap among the network's levels."""
    ranked = np.sort(levels[counts >= min(_FEWEST_VALUES, counts.max())])
    if len(ranked) < 4:
        return np.zeros(len(levels), bool)
    cut = int(np.argmax(np.diff(ranked))) + 1
    low, high = ranked[:cut], ranked[cut:]
    width = max(np.subtract(*np.quantile(group, [0.75, 0.25])) for group in (low, high))
    apart = np.median(high) - np.median(low) > _BEYOND_CLIMATE and high[0] - low[-1] > max(0.5, 1.5 * width)
    is_split = apart and width < _SMALLEST_FACTOR  # rivers of all sizes are no group
    above = levels > (low[-1] + high[0]) / 2
    return is_split & (above if len(high) <= len(low) else ~above)


def _other_temperature_scale(medians: Floats, spreads: Floats, counts: Integers) -> dict[int, str]:
    """Yearly extremes of temperature vary by a degree or two, which those of rain never do."""
    usual, scatter = np.median(medians), np.median(np.abs(medians - np.median(medians)))
    found: dict[int, str] = {}
    if np.median(spreads) > 4 or np.median(spreads) > 0.12 * abs(usual) > 0 < usual or counts.max() < 3:
        return found
    for name, (factor, zero) in _TEMPERATURES.items():
        for label, converted in ((name, (medians - zero) / factor), ("°C", medians * factor + zero)):
            celsius = usual if label == name else (usual - zero) / factor
            off, still_off = np.abs(medians - usual), np.abs(converted - usual)
            fits = (off > max(20, 6 * scatter)) & (still_off < off / 4) & (abs(celsius) < 55)
            found |= {int(station): f"perhaps in {label}" for station in np.flatnonzero(fits)}
    return found


def _changes_of_scale(values: Floats, years: Integers) -> dict[int, str]:
    """For each station, the run of years that differs most from its others, if that is beyond chance."""
    logs = np.log(np.abs(values))
    steps = np.abs(np.diff(logs, axis=0))
    if not np.isfinite(steps).any():
        return {}
    common = float(np.nanmedian(steps)) / 0.954  # a standard deviation that a change of scale does not touch
    found = {}
    for station in np.flatnonzero(np.nanmax(logs, 0) - np.nanmin(logs, 0) > _SMALLEST_FACTOR):
        known = np.isfinite(logs[:, station])
        own, signs = logs[known, station], np.sign(values[known, station])
        if len(own) < 6 or signs.min() != signs.max():
            continue
        first, stop = _most_distinct_run(own)
        run, rest = own[first:stop], np.r_[own[:first], own[stop:]]
        ratio = float(np.median(run) - np.median(rest))
        deviation = max(common, float(np.std(np.r_[run - run.mean(), rest - rest.mean()])))
        error = deviation * np.sqrt(1 / len(run) + 1 / len(rest))
        # A few wet years in a row can be three times the usual.
        least = _SMALLEST_FACTOR if min(len(run), len(rest)) >= 8 or deviation < 0.15 else _BEYOND_CLIMATE
        errors = _STANDARD_ERRORS - 2 * (abs(ratio) > np.log(7))  # a tenfold change needs fewer years
        if abs(ratio) > np.maximum(least, errors * error):
            span = f"{years[known][first]} to {years[known][stop - 1]}"
            found[int(station)] = f"from {span} {_times(ratio)} its other years"
    return found


def _most_distinct_run(series: Floats) -> tuple[int, int]:
    """Of at least two values, with at least as many left over. Of a run and its complement, the shorter."""
    count = len(series)
    sums = np.r_[0, np.cumsum(series - series.mean())]
    first, stop = np.triu_indices(count + 1, 2)
    length = stop - first
    allowed = (length <= count / 2) | ((first > 0) & (stop < count))
    contrast = np.abs(sums[stop] - sums[first]) / np.sqrt(np.maximum(1, length * (count - length)))
    best = np.argmax(contrast * (allowed & (length <= count - 2)))
    return int(first[best]), int(stop[best])
