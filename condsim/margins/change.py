"""A regional change of the extremes with the year, or with a yearly covariate."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from condsim.core.checks import Floats, float_array
from condsim.core.errors import InputError
from condsim.core.wording import number, some
from condsim.margins.sample import Sample

Yearly: TypeAlias = str | pd.Series | Mapping[Any, Any]
FEWEST_YEARS = 10
_CLEAR = 0.01  # the chance of a note on a climate that does not change


@dataclass(frozen=True)
class Change:
    """The regional trend of pooled margins, which `Fit.trend` holds. `print` gives it in words.

    Attributes:
        estimate: The change of the extremes, in percent if they are `relative` and otherwise in their units;
            for each decade, or for each unit of the covariate.
        lower, upper: Its 95% limits, which allow for the stations sharing their weather.
        p_value: The chance of so clear a trend if there is none.

    Examples:
        >>> records = condsim.load_example("colorado").records.isel(station=slice(12))
        >>> trend = condsim.fit(records, margins="pooled", trend="year").trend
        >>> trend.lower < trend.estimate < trend.upper
        True
    """

    name: str
    slope: float  # of the values, or of their logarithm, for each unit of the covariate
    error: float
    freedom: float
    reference: float  # the covariate at which the margins' statistics hold
    last_year: int
    relative: bool
    units: str
    values: dict[str, float] | None = None  # by year; None where the covariate is the year

    def offset(self, year: Any) -> float:
        if self.values is None:
            return float(year) - self.reference
        if (key := f"{year:g}") not in self.values:
            raise InputError(
                f"The margins follow {self.name}, which has no value for {key}. Fit again with a series that "
                "reaches that year; it may run past the records."
            )
        return self.values[key] - self.reference

    def restate(self, sample: Sample, offset: float = 0.0) -> Sample:
        """The records as they would have been in one climate."""
        shift = self.slope * (offset - np.array([self.offset(year) for year in sample.years]))
        return replace(
            sample, values=sample.values * np.exp(shift) if self.relative else sample.values + shift
        )

    def _shown(self, errors: float) -> float:
        slope = (self.slope + errors * self.error) * (10 if self.values is None else 1)
        return float(100 * np.expm1(slope) if self.relative else slope)

    @property
    def estimate(self) -> float:
        return self._shown(0)

    @property
    def lower(self) -> float:
        return self._shown(stdtrit(self.freedom, 0.025))

    @property
    def upper(self) -> float:
        return self._shown(stdtrit(self.freedom, 0.975))

    @property
    def p_value(self) -> float:
        return float(2 * stdtr(self.freedom, -abs(self.slope) / self.error))

    @property
    def words(self) -> str:
        unit = "%" if self.relative else f" {self.units}".rstrip()
        size, low, high = (f"{'+' * (v > 0)}{number(v, 2)}" for v in (self.estimate, self.lower, self.upper))
        step = "a decade" if self.values is None else f"for each unit of {self.name}"
        doubt = "" if self.p_value < 0.05 else ", which chance could explain"
        return f"The extremes change by {size}{unit} {step} (95% limits {low} to {high}){doubt}."

    def __str__(self) -> str:
        return self.words


def checked_yearly(trend: Yearly | None) -> str | dict[str, Any] | None:
    """What `fit` was given, in the form that its settings keep."""
    if trend is None or (isinstance(trend, str) and trend == "year"):
        return trend
    if isinstance(trend, Mapping) and set(trend) == {"name", "values"}:
        trend = pd.Series(trend["values"], name=trend["name"])
    try:
        series = pd.Series(trend.to_series() if hasattr(trend, "to_series") else trend)
        years = series.index.year if isinstance(series.index, pd.DatetimeIndex) else series.index.astype(int)
        values = pd.Series(float_array(series, "The trend's values"), years).replace(
            [np.inf, -np.inf], np.nan
        )
    except (TypeError, ValueError):
        raise InputError('trend must be "year", or a series of numbers whose index is the year.') from None
    if values.index.has_duplicates:
        raise InputError(f"The trend has several values for {years[years.duplicated()][0]}. Give one a year.")
    return {
        "name": str(series.name or "the covariate"),
        "values": {str(y): v for y, v in values.dropna().items()},
    }


def estimate_change(sample: Sample, trend: Any = "year") -> Change:
    """One slope for all stations, each about its own mean. Whole years are the units of its standard error."""
    if sample.years.dtype.kind not in "iuf" or sample.years.size < FEWEST_YEARS:
        raise InputError(f"A trend needs records of at least {FEWEST_YEARS} numbered years. Fit without it.")
    name, table = ("the year", None) if trend == "year" else (trend["name"], trend["values"])
    if table is not None and (lacking := [f"{y:g}" for y in sample.years if f"{y:g}" not in table]):
        raise InputError(
            f"The trend, {name}, has no value for {some(lacking)}. Add those years, or leave them out."
        )
    order = np.argsort(sample.years)
    years, values, relative = sample.years[order], sample.values[:, order], sample.proportional
    covariate = np.where(
        np.isnan(values), np.nan, years if table is None else [table[f"{y:g}"] for y in years]
    )
    if relative:
        values = np.log(np.maximum(values, np.nanmean(values, axis=1, keepdims=True) / 10))
    x, y = (np.nan_to_num(v - np.nanmean(v, axis=1, keepdims=True)) for v in (covariate, values))
    if (total := (x**2).sum()) <= 1e-20 * np.nansum(covariate**2):
        raise InputError(f"The trend, {name}, does not vary within the stations' records. Fit without it.")
    slope, share = (x * y).sum() / total, (x**2).sum(axis=0) / total
    pulls = (x * (y - slope * x)).sum(axis=0) / np.sqrt(np.maximum(1 - share - 1 / years.size, 0.1)) / total
    error = max(float(np.sqrt(pulls @ pulls * _persistence(pulls))), 1e-300)
    freedom, reference = max(1 / float(share @ share), 1.0), float(np.nanmean(covariate))
    return Change(
        name, float(slope), error, freedom, reference, int(years[-1]), relative, sample.units, table
    )


def _persistence(pulls: Floats) -> float:
    """Runs of wet or hot years mimic a trend: the factor by which they raise its variance, were they AR(1)."""
    memory = float(np.clip(pulls[1:] @ pulls[:-1] / max(float(pulls @ pulls), 1e-300), 0, 0.8))
    return (1 + memory) / (1 - memory)


def unmodelled_change(sample: Sample) -> list[str]:
    """A note on a clear trend, for a fit that takes the years to be alike."""
    try:
        change = estimate_change(sample)
    except InputError:
        return []
    advice = 'This fit takes all years to be alike; pooled margins with trend="year" follow the change.'
    return [f"The records have a clear trend. {change.words} {advice}"] if change.p_value < _CLEAR else []
