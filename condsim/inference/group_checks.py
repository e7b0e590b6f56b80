"""Observed against simulated maxima over groups of stations: a check of dependence beyond pairs."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr
from scipy.spatial.distance import cdist

from condsim.core.errors import InputError
from condsim.inference.margin_checks import frechet_values
from condsim.margins.base import Margins
from condsim.margins.sample import Sample, as_sample, check_station_count
from condsim.models import Model

_POOL = 4000
_REPLICATES = 1000


def group_maxima(
    records: xr.Dataset,
    model: Model,
    margins: Margins,
    groups: Mapping[str, Sequence[str]] | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Each group's yearly maxima on the Gumbel scale, sorted, beside the model's median and 95% band.

    Args:
        records: What `read_records` gives. The simulated records have the same gaps.
        model: The dependence to check.
        margins: Those that move the records to the Gumbel scale.
        groups: Station ids by label. By default 5 neighbours, 5 scattered stations and 20 scattered stations.
        seed: Of the simulated records.

    Returns:
        A row for each `group` and year, with `observed`, `expected`, `lower` and `upper`.

    Examples:
        >>> example = condsim.load_example("colorado")
        >>> pair = {"pair": ["052220", "053005"]}
        >>> list(condsim.group_maxima(example.records, example.model, example.margins, pair))
        ['group', 'observed', 'expected', 'lower', 'upper']
    """
    from condsim.simulation.simulation import simulate

    sample = as_sample(records)
    check_station_count(sample)
    with np.errstate(divide="ignore"):
        observed = np.log(frechet_values(sample, margins))
    members = (
        _default_groups(sample) if groups is None else {g: sample.rows(ids) for g, ids in groups.items()}
    )
    if not members or not all(np.isfinite(observed[rows]).any() for rows in members.values()):
        raise InputError("Each group needs a station with values that the margins allow. Check both.")
    used = np.unique(np.concatenate(list(members.values())))
    pool = np.log(simulate(model, sample.xy[used], n=_POOL, seed=seed)["field"].values)
    random, tables = np.random.default_rng(seed), []
    for label, rows in members.items():
        present = np.isfinite(observed[rows]).T
        years = present.any(axis=1)
        draws = pool[:, np.searchsorted(used, rows)]
        picks = random.integers(_POOL, size=(int(years.sum()), _REPLICATES))
        simulated = [
            draws[pick][:, seen].max(axis=1) for pick, seen in zip(picks, present[years], strict=True)
        ]
        expected, lower, upper = np.quantile(np.sort(simulated, axis=0), [0.5, 0.025, 0.975], axis=1)
        largest = np.sort(np.where(present, observed[rows].T, -np.inf)[years].max(axis=1))
        columns = {"group": label, "observed": largest, "expected": expected, "lower": lower, "upper": upper}
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def _default_groups(sample: Sample) -> dict[str, np.ndarray]:
    lengths = sample.present.sum(axis=1)
    rows = np.flatnonzero(lengths >= lengths.max() / 2)
    distance, few = cdist(sample.xy[rows], sample.xy[rows]), min(5, rows.size)
    centre = np.sort(distance, axis=1)[:, few - 1].argmin()
    scattered = [int(centre)]
    while len(scattered) < min(20, rows.size):
        clearance = distance[scattered].min(axis=0)
        clearance[scattered] = -1
        scattered.append(int(clearance.argmax()))
    groups = {f"{few} neighbours": rows[np.argsort(distance[centre])[:few]]}
    if rows.size > few:
        groups[f"{few} scattered stations"] = rows[scattered[:few]]
        groups[f"{len(scattered)} scattered stations"] = rows[scattered]
    return groups
