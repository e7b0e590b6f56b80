"""Estimates and stations in words."""

import math

import pandas as pd

from condsim.core.wording import number, percent
from condsim.study.study import Study
from condsim.summaries.monte_carlo import Estimate

KINDS_OF_EVENT = {"A year's extremes": False, "One storm's totals": True}


def with_error(estimate: Estimate, scale: float = 1) -> str:
    """The value and its Monte Carlo error, both to the decimal that the error supports."""
    value, error = scale * estimate.value, scale * estimate.error
    if not 1e-6 * abs(value) < error < 1e9:
        return number(value)
    decimals = max(0, -math.floor(math.log10(error / 2)))
    return f"{value:z,.{decimals}f}\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}{error:,.{decimals}f}"


def chance(estimate: Estimate) -> str:
    """A probability in percent, with its Monte Carlo error where the draws show one."""
    return f"{with_error(estimate, 100)}%" if estimate.error > 0 else percent(estimate.value)


def amount(value: float, units: str) -> str:
    return f"{number(value)} {units}".strip()


def station_labels(stations: pd.DataFrame) -> list[str]:
    names = stations["name"].fillna("") if "name" in stations else stations.index
    return [
        key if name in ("", key) else f"{key} · {name}"
        for key, name in zip(stations.index, names, strict=True)
    ]


def recorded_stations(study: Study) -> dict[str, str]:
    """The id of each station that has a record, by its label."""
    ids = [] if study.records is None else list(map(str, study.records["station"].to_numpy()))
    return dict(zip(station_labels(study.stations.reindex(ids)), ids, strict=True))
