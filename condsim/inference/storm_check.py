"""A check of the model against the dates of the maxima: does it draw as many storms as there were?"""

from collections.abc import Sequence
from contextlib import closing
from functools import partial
from threading import Event
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.spatial.distance import cdist
from scipy.special import stdtrit

from condsim.core.checks import Floats, Integers, whole_number
from condsim.core.errors import InputError
from condsim.geo.sites import SAME_PLACE_KM
from condsim.inference.inner_draws import run_in_order
from condsim.inference.margin_checks import frechet_values
from condsim.margins import Margins, UnitFrechet
from condsim.margins.sample import as_sample
from condsim.models import Model
from condsim.parallel.executors import open_executor
from condsim.parallel.stopping import Progress, check_stop
from condsim.sampling.partitions.diagnostics import partition_traces
from condsim.simulation import event as events
from condsim.simulation.batches import draw_partitions
from condsim.simulation.dates import partition_from_dates


class _Year(NamedTuple):
    xy: Floats
    z: Floats
    by_date: Integers
    seed: int


def check_storm_counts(
    records: xr.Dataset,
    model: Model,
    margins: Margins,
    gap: int = 1,
    *,
    years: Sequence[int] | None = None,
    n: int = 100,
    seed: int = 0,
    workers: int | None = None,
    progress: Progress | None = None,
    stop: Event | None = None,
) -> pd.DataFrame:
    """In each year, compare the storms that the model draws from the values alone with the storms by date.

    Args:
        records: With `date` beside `value`, as `read_records` gives for a series. Day numbers serve too.
        model: The dependence.
        margins: The records' margins.
        gap: Days, as in `partition_from_dates`: 1 counts days in a row as one storm, and 0 does not.
        years: By default all that have two stations with a value and a date.
        n: Partitions drawn in each year.
        seed: Fixes them.
        workers: Threads; by default one for each core.
        progress: Called with the years done and their number.
        stop: Once it is set, `Stopped` is raised.

    Returns:
        A row for each year: `stations`; `storms_by_date`; the mean `storms_drawn`, with the 95% limits
        `storms_lower` and `storms_upper`; and the shares of station pairs in one storm, `pairs_by_date` and
        `pairs_drawn`. The attribute "verdict" sums them up.

    Examples:
        >>> import xarray as xr
        >>> by = ("year", "station")
        >>> records = xr.Dataset(
        ...     {"value": (by, [[2.0, 3.0, 0.9]]), "date": (by, [["2013-09-11", "2013-09-12", "2013-07-02"]])},
        ...     {"year": [2013], "station": list("abc"), "x": ("station", [0, 9, 50]), "y": ("station", [0, 0, 0])},
        ... )
        >>> table = condsim.check_storm_counts(records, condsim.BrownResnick(40, 1), condsim.UnitFrechet())
        >>> int(table.loc[2013, "storms_by_date"])
        2
    """
    sample, n, seed = as_sample(records), whole_number(n, "n", 1), whole_number(seed, "seed", 0)
    if "date" not in records or set(records["date"].dims) != {"year", "station"}:
        raise InputError(
            "The records do not have the dates of their maxima. Read daily values, or add the dates."
        )
    dates, z = records["date"].transpose("station", "year").values, frechet_values(sample, margins)
    earlier_twin = np.tril(cdist(sample.xy, sample.xy) < SAME_PLACE_KM, -1)
    tasks = {}
    for column in range(len(sample.years)) if years is None else np.sort(sample.columns(years)):
        used = (
            pd.notna(partition_from_dates(dates[:, column])) & (z[:, column] > 0) & np.isfinite(z[:, column])
        )
        used &= ~earlier_twin[:, used].any(axis=1)  # one place can have only one value
        if used.sum() > 1:
            by_date = partition_from_dates(dates[used, column], gap).astype(int)
            own_seed = int(np.random.default_rng([seed, column]).integers(2**31))
            tasks[sample.years[column]] = _Year(sample.xy[used], z[used, column], by_date, own_seed)
    if not tasks:
        raise InputError("No year has two stations with both a value and its date. Choose other years.")

    rows, work = [], partial(_compare, model.turned_to(sample.crs, sample.xy.mean(axis=0)), n)
    with closing(run_in_order(work, tasks.values(), workers, None, stop)) as results:
        for row in results:
            rows.append(row)
            if progress is not None:
                progress(len(rows), len(tasks))
            check_stop(stop)
    table = pd.DataFrame(rows, pd.Index(list(tasks), name="year"))
    unsettled = int((~table.pop("converged")).sum())
    table.attrs["verdict"] = _verdict(table) + (
        f" The chains did not settle in {unsettled} of the years, which count as they are."
        if unsettled
        else ""
    )
    return table


def _compare(model: Model, n: int, year: _Year, stop: Event | None) -> dict[str, float]:
    event, count = events.Event(model, year.xy, year.z, UnitFrechet()), len(year.z)
    with open_executor(1, None) as executor:
        executor.stop = stop or executor.stop
        labels, _, diagnostics = draw_partitions(executor, model, event, "auto", n, year.seed)
    storms, together = partition_traces(np.vstack([year.by_date, labels]))
    pairs = (together * count - 1) / (count - 1)  # without each station's pair with itself
    lower, upper = np.quantile(storms[1:], [0.025, 0.975], method="inverted_cdf")
    return {
        "stations": count,
        "storms_by_date": int(storms[0]),
        "storms_drawn": storms[1:].mean(),
        "storms_lower": int(lower),
        "storms_upper": int(upper),
        "pairs_by_date": pairs[0],
        "pairs_drawn": pairs[1:].mean(),
        "converged": diagnostics.converged,
    }


def _verdict(table: pd.DataFrame) -> str:
    mean, excess, years = table.mean(), table["storms_drawn"] - table["storms_by_date"], len(table)
    inside = table["storms_by_date"].between(table["storms_lower"], table["storms_upper"]).sum()
    if years < 3:
        judgement = "So few years cannot judge the model."
    elif abs(excess.mean()) <= stdtrit(years - 1, 0.975) * excess.sem():
        judgement = "The difference in the number of storms is within chance."
    elif excess.mean() > 0:
        judgement = "The model draws too many storms: its storms are smaller than the real ones."
    else:
        judgement = "The model draws too few storms: its storms are larger than the real ones."
    return (
        f"The dates give {mean['storms_by_date']:.1f} storms a year, and the model draws {mean['storms_drawn']:.1f}. "
        f"By date {mean['pairs_by_date']:.0%} of station pairs share a storm, and in the draws "
        f"{mean['pairs_drawn']:.0%}. The count by date is within the model's 95% limits in {inside} of {years} "
        f"year{'s' * (years > 1)}. {judgement}"
    )
