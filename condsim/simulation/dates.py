"""Storms from the dates of the stations' maxima."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from condsim.core.checks import whole_number
from condsim.core.errors import InputError


def partition_from_dates(dates: ArrayLike, gap: int = 1) -> NDArray[np.object_]:
    """Group the stations into storms by the dates of their maxima, for the `partition` of `simulate`.

    Args:
        dates: For each station a date, its ISO text, or the number of a day; None, NaN or NaT where unknown.
            The time of day is ignored.
        gap: Days. Dates at most this far apart belong to one storm, and so does a run of such dates. With 1,
            days in a row are one storm; with 0, each day is its own.

    Returns:
        Each station's storm, numbered from 0 in order of time, or None where its date is unknown.

    Examples:
        >>> condsim.partition_from_dates(["2013-09-12", "2013-07-02", None, "2013-09-13"]).tolist()
        [1, 0, None, 1]
    """
    gap, days = whole_number(gap, "The gap in days", 0), _days(dates)
    known, labels = ~np.isnan(days), np.full(len(days), None)
    distinct, place = np.unique(days[known], return_inverse=True)
    labels[known] = np.cumsum(np.diff(distinct, prepend=distinct[:1]) > gap)[place].tolist()
    return labels


def _days(dates: ArrayLike) -> NDArray[np.float64]:
    if np.ndim(dates) != 1:
        raise InputError("The dates must be a list with one date for each station. Choose one year's.")
    series = pd.Series(dates if isinstance(dates, list | tuple | pd.Series) else np.asarray(dates))
    series = series.mask(series.isin([""])).infer_objects()
    if pd.api.types.is_numeric_dtype(series):
        return np.floor(series.to_numpy(float, na_value=np.nan))
    times = pd.to_datetime(series, format="ISO8601", errors="coerce")
    if (unread := times.isna() & series.notna()).any():
        raise InputError(
            f"{series[unread].iloc[0]!r} is not a date. Write dates as 2013-09-12, or leave them blank."
        )
    days = times.dt.tz_localize(None).to_numpy().astype("datetime64[D]")
    return np.where(np.isnat(days), np.nan, days.astype(float))
