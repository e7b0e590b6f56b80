"""The wettest days of a series, with their values at every station, kept with its records.

They are packed into one text attribute of `records["date"]`. A dimension of their own would change what
`to_dataframe` or `where` give, and the text passes unharmed through selections, NetCDF and the study file.
"""

import base64
import json
import warnings
import zlib
from collections import Counter
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from condsim.core import limits
from condsim.core.errors import InputError
from condsim.reading.options import ReadOptions
from condsim.reading.records.durations import Duration
from condsim.reading.records.seasons import Season
from condsim.reading.records.steps import DAY, Spell

MOST_VALUES = 1_000_000
_ATTRIBUTE = "days"


@dataclass(frozen=True)
class Days:
    values: pd.DataFrame  # by date and station, in order of time
    seconds: int  # that each value covers


def wettest_days(records: xr.Dataset, n: int | None = 20) -> pd.DataFrame:
    """The wettest days of records that were read from a daily or finer series.

    Days are ranked by their mean over the stations of `records`, lowest first for minima. Where the records
    have a duration, each row is the window that ends at its date, and no two rows overlap.

    Args:
        records: From `read_records`, or a selection of its stations or years.
        n: How many days to list, or None for all that are kept.

    Returns:
        A row for each `date`, wettest first, and a column for each station, in the records' units. NaN is a
        gap. There are no rows if the records hold yearly values only.

    Examples:
        >>> rain = pd.DataFrame({"date": pd.date_range("2020-01-01", "2020-12-31"), "A": 0.0, "B": 0.0})
        >>> rain.loc[200, ["A", "B"]] = 31.0, 12.5
        >>> day = condsim.wettest_days(condsim.read_records(rain), n=1).iloc[0]
        >>> str(day.name.date()), day.to_dict()
        ('2020-07-19', {'A': 31.0, 'B': 12.5})
    """
    if n is not None and not (isinstance(n, int | np.integer) and n >= 0):
        raise InputError(f"n is a number of days, or None for all, not {n!r}.")
    days = _days_of(records)
    seconds = days.values.index.to_numpy("datetime64[s]").view(np.int64)
    after = np.searchsorted(seconds, seconds + days.seconds)
    before = np.searchsorted(seconds, seconds - days.seconds, "right")
    free, rows = np.ones(len(seconds), bool), list[int]()
    for row in _ranking(days.values, records).tolist():
        if len(rows) == n:
            break
        if free[row]:
            rows.append(row)
            free[before[row] : after[row]] = False
    return days.values.iloc[rows]


def describe_days(days: pd.DataFrame) -> pd.DataFrame:
    """For each row of `wettest_days`: how many stations report, their mean, and the largest value and its place."""
    summary = {"stations": days.count(axis=1), "mean": days.mean(axis=1), "largest": days.max(axis=1)}
    return pd.DataFrame(summary | {"at": days.idxmax(axis=1) if len(days) else []})


def has_days(records: xr.Dataset | None) -> bool:
    return records is not None and "date" in records.variables and _ATTRIBUTE in records["date"].attrs


def require_days(records: xr.Dataset | None) -> xr.Dataset:
    if records is None or not has_days(records):
        raise InputError("These records hold no days. Read a daily or hourly series to choose one.")
    return records


def day_values(records: xr.Dataset, date: Any) -> pd.Series:
    """One day's value at each station, NaN in a gap. Of an hourly series, a bare date is its wettest window."""
    require_days(records)
    try:
        time = pd.Timestamp(date).tz_localize(None)
        midnight = time.normalize()
    except (ValueError, TypeError, AttributeError):
        raise InputError(f"{date!r} is not a date. Write it like 2013-09-12.") from None
    days = _days_of(records).values
    that_day = days[pd.DatetimeIndex(days.index).normalize() == midnight]
    is_bare = time == midnight and ":" not in str(date)
    if time in that_day.index and not is_bare:
        that_day = that_day.loc[[time]]
    elif not is_bare and len(that_day) > 1:
        that_day = that_day.iloc[:0]
    if that_day.empty:
        wettest = ", ".join(f"{day:%Y-%m-%d}" for day in wettest_days(records, 3).index)
        raise InputError(f"The records keep no values for {date}. Their wettest days are {wettest}.")
    return that_day.iloc[_ranking(that_day, records)[0]]


def keep_days(spells: list[Spell], ids: list[str], options: ReadOptions) -> Days | None:
    """Every day of the season if they fit, or else the network's wettest and each station's own."""
    spells = [spell for spell in spells if spell.step.is_fine]
    if not spells:
        return None
    if options.duration:
        grid, length = max(int(s.step.seconds) for s in spells), Duration.parse(options.duration).seconds
    else:
        covered = Counter[int]()
        for spell in spells:
            covered[int(spell.step.seconds)] += int(spell.step.seconds) * len(spell.values)
        grid = length = covered.most_common(1)[0][0]
        spells = [spell for spell in spells if spell.step.seconds == grid]
    spells = [_on_grid(spell, grid) for spell in spells]
    times = _all_times(spells)
    in_season = Season.parse(options.season).blocks(times.view("datetime64[s]"))[1]
    room = max(1, MOST_VALUES // len(ids))
    kept = times[in_season if in_season.sum() <= room else _choose(spells, times, in_season, room, options)]
    if not len(kept):
        return None
    values = np.full((len(kept), len(ids)), np.nan)
    for spell in (spell for spell in spells if len(spell.seconds)):
        rows = np.searchsorted(spell.seconds, kept).clip(max=len(spell.seconds) - 1)
        found = spell.seconds[rows] == kept
        values[found, spell.station] = spell.values[rows[found]]
    return Days(pd.DataFrame(values, kept.view("datetime64[s]"), ids), length)


def _on_grid(spell: Spell, grid: int) -> Spell:
    """The last value in each step of the grid, so that gauges read at 7:00 and at 9:00 share their days."""
    seconds = (spell.seconds + (grid < DAY)) // grid * grid  # 24:00 is held as 23:59:59
    known = np.r_[np.diff(seconds) != 0, True] & ~np.isnan(spell.values)
    if known.all() and np.array_equal(seconds, spell.seconds):
        return spell
    return replace(spell, seconds=seconds[known], values=spell.values[known])


def _all_times(spells: list[Spell]) -> NDArray[np.int64]:
    times = np.zeros(0, np.int64)
    for start in range(0, len(spells), 50):
        times = pd.unique(np.concatenate([times, *(spell.seconds for spell in spells[start : start + 50])]))
    return np.sort(times)


def _choose(
    spells: list[Spell], times: NDArray[np.int64], allowed: NDArray[np.bool_], room: int, options: ReadOptions
) -> NDArray[np.intp]:
    sign = -1 if options.minima else 1
    totals, counts, own_rank = np.zeros(len(times)), np.zeros(len(times)), np.full(len(times), np.inf)
    for spell in spells:
        rows = np.searchsorted(times, spell.seconds)
        rows, values = rows[allowed[rows]], sign * spell.values[allowed[rows]]
        totals[rows] += values
        counts[rows] += 1
        top = np.argpartition(-values, room)[:room] if len(values) > room else np.arange(len(values))
        top = rows[top[np.argsort(-values[top])]]
        own_rank[top] = np.minimum(own_rank[top], np.arange(len(top)))
    scores = _scores(totals, counts)
    own_rank[np.argsort(-scores, kind="stable")[: (room + 1) // 2]] = -1
    return np.sort(np.lexsort((-scores, own_rank))[: min(room, np.count_nonzero(counts))])


def _scores(totals: NDArray, counts: NDArray) -> NDArray[np.float64]:
    """The mean over the stations. Where under half the usual number report, ordinary values fill in."""
    reported = counts > 0
    if not reported.any():
        return np.full(len(counts), -np.inf)
    lacking = np.maximum(np.median(counts[reported]) / 2 - counts, 0)
    ordinary = np.median(totals[reported] / counts[reported])
    return np.where(reported, (totals + lacking * ordinary) / (counts + lacking), -np.inf)


def _ranking(values: pd.DataFrame, records: xr.Dataset) -> NDArray[np.intp]:
    signed = values.to_numpy() * (-1 if records.attrs.get("minima") else 1)
    return np.argsort(-_scores(np.nansum(signed, 1), np.isfinite(signed).sum(1)), kind="stable")


def store_days(records: xr.Dataset, days: Days) -> None:
    """With a copy of the maxima, which later shows what was done to the records."""
    times = days.values.index.to_numpy("datetime64[s]").view(np.int64)
    numbers = np.r_[times, records["value"].values.ravel(), days.values.to_numpy().T.ravel()]
    records["date"].attrs[_ATTRIBUTE] = json.dumps(
        {
            "stations": list(days.values.columns),
            "years": records["year"].values.tolist(),
            "days": len(times),
            "seconds": days.seconds,
            "numbers": base64.b64encode(zlib.compress(numbers.astype("<f8").tobytes(), 4)).decode(),
        }
    )


@lru_cache(maxsize=2)
def _unpack(text: str) -> tuple[Days, pd.DataFrame]:
    try:
        stored = json.loads(text)
        ids, years, count = stored["stations"], stored["years"], int(stored["days"])
        size = min(8 * (count + len(ids) * (len(years) + count)), limits.UNPACKED_BYTES)
        data = zlib.decompressobj().decompress(base64.b64decode(stored["numbers"]), max(1, size))
        times, maxima, values = np.split(np.frombuffer(data, "<f8"), [count, count + len(ids) * len(years)])
        dates = times.astype(np.int64).view("datetime64[s]")
        days = Days(pd.DataFrame(values.reshape(len(ids), count).T, dates, ids), int(stored["seconds"]))
        return days, pd.DataFrame(maxima.reshape(len(years), len(ids)), years, ids)
    except (ValueError, TypeError, KeyError, zlib.error):
        raise InputError("The days kept with these records are damaged. Read the series again.") from None


def _days_of(records: xr.Dataset) -> Days:
    """Following any selection of stations or years, and a factor by which a station's maxima were scaled."""
    ids = pd.Index([str(name) for name in np.atleast_1d(records["station"])], object, name="station")
    if not has_days(records):
        return Days(pd.DataFrame(index=pd.DatetimeIndex([], name="date"), columns=ids, dtype=float), DAY)
    days, maxima = _unpack(records["date"].attrs[_ATTRIBUTE])
    values, years = days.values.reindex(columns=ids), np.atleast_1d(records["year"])
    if not maxima.index.isin(years).all():
        blocks, _ = Season.parse(records.attrs.get("season")).blocks(values.index.to_numpy())
        values = values[np.isin(blocks, years)]
    now = records["value"].transpose("year", "station", missing_dims="ignore").values
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # stations with no maxima
        ratios = now.reshape(len(years), len(ids)) / maxima.reindex(years, columns=ids).to_numpy()
        factors = np.nanmedian(ratios, 0)
        is_scaled = np.isclose(ratios, factors).sum(0) > np.maximum(1, np.isfinite(ratios).sum(0) / 2)
    values = values * np.where(is_scaled, factors, 1)
    return replace(days, values=values.dropna(how="all").rename_axis("date"))
