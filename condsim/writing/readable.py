"""Tables of results as people read them, for the report and the dashboard alike."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd
import xarray as xr

from condsim.core.errors import InputError
from condsim.core.wording import number, percent
from condsim.summaries.catchment_answer import Answer


class Noted(NamedTuple):
    rows: pd.DataFrame
    note: str


def with_limits(value: float, lower: float, upper: float) -> str:
    """As in "124 (86.0 to 163)", or the value alone where it has no limits."""
    known = math.isfinite(lower) and math.isfinite(upper) and number(lower) != number(upper)
    return f"{number(value)} ({number(lower)}\xa0to\xa0{number(upper)})" if known else number(value)


def catchments_table(answers: Mapping[str, Answer | str], minima: bool) -> pd.DataFrame:
    """Best estimates with their 95% intervals. A catchment that has no answer gets dashes."""

    def cells(answer: Answer | str) -> list[str]:
        if isinstance(answer, str):
            return ["–"] * 5
        return [
            number(answer.statistics["area"].item()),
            *(with_limits(*answer.interval(statistic)[[1, 0, 2]]) for statistic in answer.shown[:2]),
            *(_drawn_chance(answer.chances[event].value) for event in ("mean", "anywhere")),
        ]

    side = "below" if minima else "above"
    columns = [
        "Average",
        "Lowest point" if minima else "Highest point",
        f"Average {side} threshold",
        f"Any part {side} it",
    ]
    rows = [[name, *cells(answer)] for name, answer in answers.items()]
    return pd.DataFrame(rows, columns=["Catchment", "Area (km²)", *columns])


def _drawn_chance(share: float) -> str:
    """None or all of the draws is not never or always."""
    return percent(share) if 0 < share < 1 else f"near {share:.0%}"


def levels_table(levels: xr.Dataset, names: Sequence[str]) -> pd.DataFrame:
    """What `return_levels` gives, with a row for each site."""
    columns = {
        f"{years:,g} years": list(
            map(with_limits, *levels.sel(years=years)[["estimate", "lower", "upper"]].to_array().values)
        )
        for years in levels["years"].values
    }
    return pd.DataFrame({"Station": names, **columns})


def design_table(design: pd.DataFrame) -> Noted:
    """One catchment's rows of `design_rainfall`."""
    first = design.iloc[0]
    if "problem" in first:
        raise InputError(first["problem"])
    units = f" ({first['units']})" if first["units"] else ""
    rows = {
        "Return period": design["years"].map("{:,g}\xa0years".format),
        f"Over the area{units}": list(map(with_limits, design["level"], design["lower"], design["upper"])),
        f"At a point{units}": design["point_level"].map(number),
        "Reduction factor": design["reduction"].map(
            lambda factor: "–" if pd.isna(factor) else f"{factor:.2f}"
        ),
    }
    return Noted(pd.DataFrame(rows), f"{first['limits']} {first['caution']}".strip())


def joint_table(joint: pd.DataFrame) -> pd.DataFrame:
    """What `joint_exceedance` gives."""
    rows = {
        "Catchments": joint["first"] + " and " + joint["second"],
        "Return period": joint["years"].map("{:,g} years".format),
        "Their levels": joint["first_level"].map(number) + " and " + joint["second_level"].map(number),
        "Chance of both, given one": joint["chance"].map(percent),
    }
    return pd.DataFrame(rows)
