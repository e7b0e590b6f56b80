"""One storm between the gauges, from the paper's conditional intensity."""

import xarray as xr

from condsim.geo.grid import Grid
from condsim.margins import Margins
from condsim.models import Model
from condsim.simulation.columns import ByStation, Places
from condsim.simulation.simulation import Simulation, all_draws
from condsim.simulation.storm_plan import StormEvent, StormPlan


class StormSimulation(Simulation):
    """A checked `simulate_storm`, with its arguments. It serves wherever a `Simulation` does.

    Examples:
        >>> storm = condsim.StormSimulation(condsim.BrownResnick(25, 1), [5.0], [0.0, 9.0], [3.0, 1.5], n=10)
        >>> storm.one_storm, sum(batch.sizes["draw"] for batch in storm.batches())
        (True, 10)
    """

    one_storm = True
    event_kind, plan_kind = StormEvent, StormPlan

    def __init__(
        self,
        model: Model,
        targets: Grid | Places,
        stations: Places,
        values: ByStation | None = None,
        n: int = 1000,
        seed: int | None = None,
        *,
        margins: Margins | None = None,
        lower: ByStation | None = None,
        upper: ByStation | None = None,
    ) -> None:
        super().__init__(model, targets, stations, values, n, seed, margins=margins, lower=lower, upper=upper)


def simulate_storm(
    model: Model,
    targets: Grid | Places,
    stations: Places,
    values: ByStation | None = None,
    n: int = 1000,
    seed: int | None = None,
    *,
    margins: Margins | None = None,
    lower: ByStation | None = None,
    upper: ByStation | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> xr.Dataset:
    """Draw one storm at the targets, given its totals at the stations.

    Where `simulate` draws a year's maxima, which come from many storms, this draws one day. A dry gauge is
    taken as an upper bound, and rain is never negative.

    Args:
        model: Fitted to annual maxima, or refitted to the wettest days by `fit_storms`.
        targets: A Grid or places, as in `simulate`.
        stations: Places in km. A table may hold the columns `value`, `lower` and `upper`.
        values: The storm's totals, in the margins' units and over the duration of their maxima.
        n: The number of draws.
        seed: The same seed gives the same draws.
        margins: Those of the annual maxima; by default unit Fréchet.
        lower: A lower bound for each station whose value is NaN; NaN for none.
        upper: Likewise.
        workers: The number of threads.
        scheduler: The address of a Dask scheduler.

    Returns:
        The draws, as `simulate` gives them, with the attribute `one_storm`.

    Examples:
        >>> rain = condsim.GEV(loc=30, scale=10, shape=0.1, units="mm")
        >>> model, gauges = condsim.BrownResnick(25, 1), [[0, 0], [20, 0], [60, 5]]
        >>> draws = condsim.simulate_storm(model, [[10, 0], [60, 5]], gauges, [80, 45, 0], 200, 1, margins=rain)
        >>> draws.field.median("draw").values.round(-1)
        array([60.,  0.])
    """
    simulation = StormSimulation(
        model, targets, stations, values, n, seed, margins=margins, lower=lower, upper=upper
    )
    return all_draws(simulation, workers, scheduler)
