"""One map ready to draw, and the request that maps are made from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from condsim.core.errors import InputError
from condsim.dashboard import theme
from condsim.dashboard.widgets import units_of
from condsim.margins import Margins, UnitFrechet


class Layer(NamedTuple):
    title: str
    field: xr.DataArray | None
    scale: theme.Scale
    shows_values: bool = False  # on the stations' own scale, so they can take its colours
    error: float | None = None  # the typical Monte Carlo error, where no map shows it


@dataclass(frozen=True)
class Request:
    run: Any
    choices: dict[str, Any]
    uncertainty: xr.Dataset | None = None

    @property
    def summary(self) -> Any:
        return self.run.summary

    @property
    def margins(self) -> Margins:
        return self.run.simulation.margins

    @property
    def grid(self) -> Any:
        return self.run.simulation.targets

    @property
    def units(self) -> str:
        return units_of(self.margins)

    def share(self, name: str) -> float:
        if not 0 < self.choices[name] < 100:
            raise InputError(f"{self.choices[name]:g}% cannot be mapped. Enter a level between 0 and 100.")
        return self.choices[name] / 100

    @property
    def levels(self) -> list[float]:
        return [self.share(name) for name in ("low", "middle", "high")]

    def median(self) -> xr.DataArray:
        return self.summary.quantiles([0.5])[0]

    def values(self, titles: Sequence[str], fields: Sequence[xr.DataArray]) -> list[Layer]:
        scale = value_scale(self.margins, fields)
        return [Layer(title, field, scale, True) for title, field in zip(titles, fields, strict=True)]

    def error(self, field: xr.DataArray, label: str | None = None) -> Layer:
        return Layer(
            "Monte Carlo error", field, from_zero([field], f"Standard error ({label or self.units})")
        )


def span(fields: Sequence[Any]) -> tuple[float, float]:
    """The range of all but the wildest values, which would wash out the rest."""
    values = np.concatenate([np.ravel(field) for field in fields])
    values = values[np.isfinite(values)]
    if not values.size:
        return 1.0, 2.0
    low, high = map(float, np.quantile(values, [0.002, 0.998]))
    slack = 0.0 if high > low else abs(high) / 2 or 1.0
    return low - slack, high + slack


def value_label(margins: Margins) -> str:
    return f"{'Minimum' if margins.minima else 'Maximum'} ({units_of(margins)})"


def value_scale(margins: Margins, fields: Sequence[Any]) -> theme.Scale:
    low, high = span(fields)
    return theme.Scale(
        theme.VALUES, (low, high), value_label(margins), isinstance(margins, UnitFrechet) and low > 0
    )


def from_zero(fields: Sequence[Any], label: str) -> theme.Scale:
    return theme.Scale(theme.SPREAD, (0.0, span(fields)[1]), label)


def level_title(level: float) -> str:
    word = "Median" if level == 0.5 else "Low estimate" if level < 0.5 else "High estimate"
    return f"{word} ({100 * level:g}%)"


def typical(field: xr.DataArray) -> float:
    values = field.to_numpy()[np.isfinite(field.to_numpy())]
    return float(np.median(values)) if values.size else np.nan
