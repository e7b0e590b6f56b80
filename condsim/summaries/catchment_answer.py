"""The answer for one catchment, as the page and the report give it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from condsim.summaries.catchment import catchment_quantiles, catchment_statistics, exceedance_chances
from condsim.summaries.monte_carlo import Estimate


@dataclass(frozen=True)
class Answer:
    name: str
    threshold: float
    minima: bool
    statistics: xr.Dataset  # of this one catchment
    quantiles: pd.DataFrame
    chances: dict[str, Estimate]

    @property
    def shown(self) -> tuple[str, str, str]:
        return ("mean", "minimum", "share_below") if self.minima else ("mean", "maximum", "share_above")

    def interval(self, statistic: str) -> np.ndarray:
        return self.quantiles.loc[statistic, "value"].to_numpy()


def answer_for(draws: xr.Dataset, name: str, outline: Any, threshold: float, minima: bool) -> Answer:
    statistics = catchment_statistics(draws, {name: outline}, threshold)
    quantiles = catchment_quantiles(statistics).loc[name]
    one = statistics.isel(catchment=0)
    return Answer(name, threshold, minima, one, quantiles, exceedance_chances(one, below=minima))
