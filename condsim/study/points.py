"""The answer at one place of the map."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from condsim.geo.grid import Grid
from condsim.study.climate import levels_at
from condsim.study.rarity import rarity_words
from condsim.study.runs import Run
from condsim.study.study import CLIMATE_YEAR, Study
from condsim.summaries.maps import Point, PointSummary, nearest_cell, point_summary

_CURVE_YEARS = (1.05, 1.3, 2, 3, 5, 10, 20, 50, 100, 200, 500, 1000)


class PointAnswer(NamedTuple):
    summary: PointSummary
    levels: pd.DataFrame | None  # by years: estimate, lower and upper
    rarity: str  # of the whole event


def answer_point(
    study: Study, run: Run, point: Point | None = None, with_climate: bool = True
) -> PointAnswer:
    """`run` is of this study. By default the place is the mapped cell nearest to the most extreme station."""
    draws, grid, margins = run.draws(), run.simulation.targets, run.simulation.margins
    assert isinstance(grid, Grid)
    if point is None:
        observed = study.event.filter(["value", "lower", "upper"]).mean(axis=1)
        station = study.event.loc[observed.idxmin() if margins.minima else observed.idxmax()]
        cells = grid.sites()[np.isfinite(draws["field"][0].to_numpy().ravel())]
        point = tuple(
            cells[["x", "y"]].iloc[np.hypot(cells["x"] - station["x"], cells["y"] - station["y"]).argmin()]
        )
    summary, levels = point_summary(draws, margins, grid, point, margins.logarithmic), None
    if with_climate:
        row, column = nearest_cell(grid, point)
        site = grid.sites().iloc[[row * len(grid.x) + column]]
        found = levels_at(replace(study, settings=study.settings | _year_of(study)), site, _CURVE_YEARS)
        levels = found.isel(site=0).to_dataframe()[["estimate", "lower", "upper"]]
    return PointAnswer(summary, levels, rarity_words(study))


def _year_of(study: Study) -> dict[str, int]:
    """Under a trend, the event is set against the climate of its own year."""
    year = pd.Timestamp(study.day).year if study.day else study.year
    return {} if year is None else {CLIMATE_YEAR: year}
