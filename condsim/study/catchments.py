"""A catchment's answer, from a simulation of its own on a grid that is fine enough for it."""

import math
import threading
import warnings
from collections import deque
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
import xarray as xr
from shapely.geometry.base import BaseGeometry

from condsim.core.errors import DataWarning, InputError
from condsim.core.wording import number
from condsim.geo.grid import Grid, bounds_around
from condsim.geo.sites import coordinates
from condsim.simulation.simulation import Simulation, all_draws
from condsim.study.study import Study
from condsim.summaries.areal.totals import storm_totals
from condsim.summaries.catchment import quiet_statistics, repaired_outline
from condsim.summaries.catchment_answer import Answer, answer_for

CELLS_INSIDE, CELLS_ACROSS = 250, (10, 50)
NEAREST_GAUGES = 40  # beside those inside; farther ones are screened by these, and would only slow the chains
_FAR_KM = 100
MOST_DRAWS = 4000
OWN_GRIDS = 20  # more catchments than this share the map's draws, where those are at hand
_CLIMATE_YEARS, _CLIMATE_CELLS = 2000, 10


def catchment_study(study: Study, name: str) -> Study:
    """The study narrowed to one catchment: a grid over just its outline, and the gauges in and around it."""
    if name not in study.catchments:
        raise InputError(f"There is no catchment {name!r}. Draw or upload one first.")
    outline, event = repaired_outline(study.catchments[name], name), study.event
    if event.empty:
        raise InputError("There are no stations to simulate from. Add or include some.")
    distance = pd.Series(shapely.distance(outline, shapely.points(coordinates(event))), event.index)
    check_nearby(study, name)
    near = distance.nsmallest(NEAREST_GAUGES + int((distance == 0).sum())).index
    west, south, east, north = outline.bounds
    across = max(east - west, north - south) / math.sqrt(outline.area / CELLS_INSIDE)
    stations = study.stations.assign(included=study.stations.index.isin(near))
    narrowed = replace(
        study, stations=stations, catchments={name: outline}, draws=min(study.draws, MOST_DRAWS)
    )
    return laid_over(narrowed, outline, int(np.clip(across, *CELLS_ACROSS)))


def check_nearby(study: Study, name: str) -> None:
    """Refuse an outline that is off the map and far from the gauges, as a wrong CRS would put it."""
    outline, gauges = study.catchments[name], study.stations
    if gauges.empty or outline.intersects(shapely.box(*study.bounds)):
        return
    distance = shapely.distance(outline, shapely.points(coordinates(gauges))).min()
    if distance > max(shapely.box(*bounds_around(gauges)).length / 4, _FAR_KM):
        raise InputError(
            f"{name!r} lies {number(distance)} km from the nearest gauge, outside the grid. "
            "Check its coordinate system, or add gauges near it."
        )


def catchment_draws(
    study: Study, name: str, workers: int | None = 1, stop: threading.Event | None = None
) -> xr.Dataset:
    """Draws on the catchment's own grid. Those of the latest few catchments are kept."""
    return _run_for(study, name, workers, stop).draws


def answer_catchment(
    study: Study, name: str, workers: int | None = 1, stop: threading.Event | None = None
) -> Answer:
    """What the event was over one of the study's catchments, and how rare that is."""
    run = _run_for(study, name, workers, stop)
    answer = _answer(study, name, run.draws)
    if study.one_storm:
        periods = run.totals[["return_period_lower", "return_period", "return_period_upper"]]
        return replace(answer, totals=run.totals, years=tuple(periods))
    sign = -1 if study.margins.minima else 1
    rarer = (sign * run.usual_means[:, None] >= sign * answer.interval("mean")).sum(axis=0)
    # Fewer than four such years in the sample say only that it is rarer than the sample can tell.
    years = np.sort(np.where(rarer < 4, np.inf, _CLIMATE_YEARS / np.maximum(rarer, 1)))
    return replace(answer, years=tuple(years), longest=_CLIMATE_YEARS / 4)


def answers(
    study: Study, draws: xr.Dataset | None = None, workers: int | None = 1
) -> dict[str, Answer | str]:
    """For every catchment its answer, or the reason why there is none. `draws` are those of the whole map."""
    found: dict[str, Answer | str] = {}
    for name in study.catchments:
        try:
            if draws is not None and len(study.catchments) > OWN_GRIDS:
                found[name] = _answer(study, name, draws)
            else:
                found[name] = answer_catchment(study, name, workers)
        except InputError as error:
            found[name] = str(error)
    return found


def _answer(study: Study, name: str, draws: xr.Dataset) -> Answer:
    answer = answer_for(draws, name, study.catchments[name], study.threshold, study.margins.minima)
    return replace(answer, shows=study.shows)


def laid_over(study: Study, outline: BaseGeometry, cells: int) -> Study:
    """The mask keeps every cell that the outline touches."""
    grid = Grid.over(outline.bounds, cells)
    reach = 0.55 * math.hypot(grid.x[1] - grid.x[0], grid.y[1] - grid.y[0])
    return replace(
        study, extent=outline.bounds, cells=cells, region=outline.simplify(reach / 50).buffer(reach)
    )


@dataclass
class _Run:
    study: Study
    draws: xr.Dataset

    @cached_property
    def totals(self) -> pd.Series:
        study = self.study
        fit = study.fit if study.as_fitted else None
        arguments = self.draws, study.catchments, study.model, study.event_margins
        return storm_totals(*arguments, grid=study.grid(), fit=fit).iloc[0]

    @cached_property
    def usual_means(self) -> np.ndarray:
        """The areal mean in years about which nothing is known. A coarse grid serves for a mean."""
        study, [outline] = self.study, self.study.catchments.values()
        grid = laid_over(study, outline, _CLIMATE_CELLS).grid()
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            years = Simulation(
                study.model, grid, n=_CLIMATE_YEARS, seed=study.seed, margins=study.event_margins
            )
            return quiet_statistics(all_draws(years, 1), outline)["mean"].to_numpy()[0]


_recent: deque[_Run] = deque(maxlen=6)


def _run_for(study: Study, name: str, workers: int | None, stop: threading.Event | None) -> _Run:
    own = catchment_study(study, name)
    for run in list(_recent):
        if run.study.same_simulation(own) and run.study.model == own.model and run.study.fit is own.fit:
            return run
    _recent.append(run := _Run(own, all_draws(own.simulation(), workers, stop=stop)))
    return run
