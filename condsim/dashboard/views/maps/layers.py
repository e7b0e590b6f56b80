"""One map ready to draw, and the request that maps are made from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import xarray as xr

from condsim.core.errors import InputError
from condsim.dashboard.charts import units_of
from condsim.geo.maps import Scale
from condsim.geo.maps.scales import spread_scale
from condsim.study.runs import Run
from condsim.study.scenes import event_scale
from condsim.study.study import Study


class Layer(NamedTuple):
    name: str  # on the switch
    title: str
    field: xr.DataArray | None
    scale: Scale
    shows_values: bool = False  # on the stations' own scale, so they can take its colours


@dataclass(frozen=True)
class Request:
    run: Run
    study: Study
    choices: dict[str, Any]
    uncertainty: xr.Dataset | None = None

    @property
    def summary(self) -> Any:
        return self.run.summary

    @property
    def margins(self) -> Any:
        return self.run.simulation.margins

    @property
    def grid(self) -> Any:
        return self.run.simulation.targets

    def share(self, name: str) -> float:
        if not 0 < self.choices[name] < 100:
            raise InputError(f"{self.choices[name]:g}% cannot be mapped. Enter a level between 0 and 100.")
        return self.choices[name] / 100

    @property
    def levels(self) -> dict[str, float]:
        shares = [self.share(name) for name in ("low", "middle", "high")]
        return dict(zip(("Low", "Median" if shares[1] == 0.5 else "Middle", "High"), shares, strict=True))

    def values(self, titles: dict[str, str], fields: Sequence[xr.DataArray]) -> list[Layer]:
        scale = event_scale(self.study, fields)
        return [
            Layer(*words, field, scale, True) for words, field in zip(titles.items(), fields, strict=True)
        ]

    def errors(self, *fields: xr.DataArray, units: str = "") -> list[Layer]:
        """Only for those who have asked for them under Settings."""
        if not self.choices["errors"]:
            return []
        scale = spread_scale(fields, f"Standard error ({units or units_of(self.margins)})")
        names = ["Error"] if len(fields) == 1 else [f"{name}'s error" for name in self.levels]
        return [
            Layer(name, "Monte Carlo error", field, scale) for name, field in zip(names, fields, strict=True)
        ]


def level_title(level: float) -> str:
    if level == 0.5:
        return "Median: as likely too low as too high"
    side, odds = (
        ("Low estimate", f"{100 * level:g}% chance of less")
        if level < 0.5
        else ("High estimate", f"{100 - 100 * level:g}% chance of more")
    )
    return f"{side}: a {odds}"
