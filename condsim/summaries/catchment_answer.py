"""The answer for one catchment, as the page, the command line and the report give it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from shapely.geometry.base import BaseGeometry

from condsim.core.wording import number, percent, years_words
from condsim.summaries import catchment
from condsim.summaries.monte_carlo import Estimate


@dataclass(frozen=True)
class Answer:
    name: str
    threshold: float
    minima: bool
    statistics: xr.Dataset  # of this one catchment
    quantiles: pd.DataFrame
    chances: dict[str, Estimate]
    gauges: pd.Series  # the values of those inside; NaN for a bound
    diagnostics: dict[str, Any]  # of the run behind it
    shows: str = "the event"
    years: tuple[float, ...] = ()  # the return period of the areal mean: low, median and high
    longest: float = 10_000  # longer return periods cannot be told apart
    totals: pd.Series | None = None  # for one storm, its row of `storm_totals`

    @property
    def shown(self) -> tuple[str, str, str]:
        return ("mean", "minimum", "share_below") if self.minima else ("mean", "maximum", "share_above")

    def interval(self, statistic: str) -> np.ndarray:
        return self.quantiles.loc[statistic, "value"].to_numpy()

    @property
    def sentence(self) -> str:
        low, median, high = map(number, self.interval("mean"))
        return (
            f"{self.name}: {self.shows} averaged about {self._amount(median)} over the area, and with "
            f"95% probability between {low} and {self._amount(high)}."
        )

    @property
    def details(self) -> str:
        low, median, high = map(number, self.interval(self.shown[1]))
        extreme, side = ("lowest", "below") if self.minima else ("highest", "above")
        sentences = [f"Its {extreme} point had about {self._amount(median)} ({low} to {high})."]
        if len(read := self.gauges.dropna()):
            among = "The gauge" if len(read) == 1 else f"The {extreme} of the {len(read):,} gauges"
            exact = " with an exact value" * (len(read) < len(self.gauges))
            most = read.min() if self.minima else read.max()
            sentences.append(f"{among} inside it{exact} read {self._amount(f'{most:g}')}.")
        if self.totals is not None and np.isfinite(volume := self.totals["volume"]):
            size, unit = (1e6, "million m³") if volume >= 1e6 else (1e3, "thousand m³")
            low, median, high = (
                number(self.totals[f"volume{end}"] / size) for end in ("_lower", "", "_upper")
            )
            sentences.append(f"About {median} {unit} fell on it ({low} to {high}).")
        sentences.append(
            f"The chance that the average was {side} {self._amount(f'{self.threshold:g}')} is "
            f"{self._chance('mean')}; that some part of it was, {self._chance('anywhere')}."
        )
        return " ".join(sentences)

    @property
    def rarity(self) -> str:
        if not self.years:
            return ""
        low, median, high = (years_words(years, self.longest) for years in self.years)
        low, high = (end.removeprefix("about ").removesuffix(" years") for end in (low, high))
        return f"That average has a return period of {median}{f' ({low} to {high})' * (low != high)}."

    @property
    def caution(self) -> str:
        return catchment.caution(self.statistics)

    def __str__(self) -> str:
        return " ".join(filter(None, (self.sentence, self.rarity, self.details, self.caution)))

    def _amount(self, digits: str) -> str:
        return f"{digits} {self.statistics.attrs['units']}".strip()

    def _chance(self, event: str) -> str:
        share, draws = self.chances[event].value, self.statistics.sizes["draw"]
        passes = self.gauges < self.threshold if self.minima else self.gauges > self.threshold
        if 0 < share < 1 or (event == "anywhere" and passes.any()):
            return percent(share)
        return f"near 100% (all {draws:,} draws)" if share else f"near 0 (none of {draws:,} draws)"


def answer_for(draws: xr.Dataset, name: str, outline: BaseGeometry, threshold: float, minima: bool) -> Answer:
    statistics = catchment.quiet_statistics(draws, {name: outline}, threshold)
    quantiles, one = catchment.catchment_quantiles(statistics).loc[name], statistics.isel(catchment=0)
    gauges = catchment.gauges_inside(draws, catchment.repaired_outline(outline, name))["value"]
    chances = catchment.exceedance_chances(one, below=minima)
    return Answer(name, threshold, minima, one, quantiles, chances, gauges, dict(draws.attrs))
