"""The result of a fit."""

import math
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from condsim.core.errors import InputError
from condsim.geo.grid import Grid
from condsim.inference.notes import covariate_lines
from condsim.margins import Margins, margins_from_dict
from condsim.margins.base import Sites
from condsim.margins.change import Change
from condsim.models import Model, model_from_dict

if TYPE_CHECKING:
    from condsim.simulation.simulation import Simulation


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A fitted model and its margins, as `fit` and `read_model` give. `print` shows all of it.

    Attributes:
        model: The dependence, for `simulate`.
        margins: The law at each place, for `simulate`.
        params: The dependence parameters, and trend coefficients under names such as `loc_intercept`.
        covariance: Of the parameters that were estimated; NaN for one at a bound.
        loglik: The pairwise log-likelihood.
        tic: Takeuchi's information criterion; lower is better.
        notes: What to distrust. Read them.
        settings: The keywords of `fit` that repeat it.
        crs: The CRS that the margins' x and y, in km, belong to.

    Examples:
        >>> fit = condsim.load_example("colorado").fit
        >>> fit.label.split(",")[0], fit.n_years
        ('Brown–Resnick', 50)
    """

    model: Model
    margins: Margins
    params: dict[str, float]
    covariance: pd.DataFrame
    loglik: float
    tic: float
    converged: bool
    notes: list[str]
    settings: dict[str, Any]
    crs: str | None
    stations: list[str]
    n_years: int
    n_pairs: int
    error_freedom: dict[str, float] = field(default_factory=dict)  # of each standard error

    def __post_init__(self) -> None:
        object.__setattr__(self, "model", self.model.placed(self.crs))
        object.__setattr__(self, "margins", self.margins.placed(self.crs))

    @classmethod
    def by_hand(cls, model: Model, margins: Margins, crs: str | None = None) -> "Fit":
        """A model that the user typed in, so that it can be saved and used like a fitted one."""
        nothing = pd.DataFrame(np.empty((0, 0)))
        return cls(model, margins, {}, nothing, math.nan, math.nan, True, [], {}, crs, [], 0, 0)

    @property
    def estimated(self) -> bool:
        return self.n_years > 0

    @property
    def std_errors(self) -> dict[str, float]:
        """Sandwich standard errors: 0 for a parameter held fixed, NaN for one at a bound."""
        estimated = dict(zip(self.covariance.index, np.sqrt(np.diag(self.covariance)).tolist(), strict=True))
        return {name: estimated.get(name, 0.0) for name in self.params}

    @property
    def label(self) -> str:
        parts = [
            self.model.label,
            "nugget" if "nugget" in self.params else None,
            "anisotropic" if "ratio" in self.params else None,
        ]
        held = (name for name in self.model.parameters if name in self.params and name not in self.covariance)
        parts += [f"{name} = {self.params[name]:g}" for name in held]
        return ", ".join(part for part in parts if part)

    def table(self, level: float = 0.95) -> pd.DataFrame:
        """Estimates with Student intervals; those of positive parameters are symmetric in the log."""
        if not 0 < level < 1:
            raise InputError(f"level is {level:g}; it must lie between 0 and 1, such as 0.95.")
        rows, errors, bounds = {}, self.std_errors, self.model.bounds()
        logged = [name for name, parameter in self.model.parameters.items() if parameter.logged]
        for name, value in self.params.items():
            quantile = stdtrit(self.error_freedom.get(name, self.n_years - 1), (1 + level) / 2)
            reach = quantile * errors[name] * np.array([-1.0, 1.0])
            ends = value * np.exp(np.clip(reach / value, -50, 50)) if name in logged else value + reach
            ends = np.clip(ends, *bounds.get(name, (-np.inf, np.inf)))
            rows[name] = (value, errors[name], *ends, name not in self.covariance)
        columns = ["estimate", "std_error", "lower", "upper", "held"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("parameter")

    @property
    def trend(self) -> Change | None:
        """The regional change with the years, if the fit was asked to follow one."""
        return self.margins.change

    def covariate_table(self) -> pd.DataFrame:
        """Whether each covariate of pooled margins helps to tell the climate where there is no gauge.

        Returns:
            By covariate: the `slope` of the mean extreme for each of its units, with its `std_error`; the root
            mean square error of a station's mean when it is predicted from the others, `error_without` the
            covariate and `error_with` it; and whether it `helped` by more than chance. Slopes and errors are
            in `attrs["units"]`, which is % for amounts such as rain. Other margins give no rows.

        Examples:
            >>> list(condsim.load_example("colorado").fit.covariate_table().index)
            ['elevation']
        """
        return self.margins.covariate_table()

    def draws(self, sites: Sites, count: int, seed: int = 0) -> list[tuple[Model, Margins]]:
        """Models and margins that the records leave possible. The margins hold at exactly these `sites`."""
        from condsim.inference.uncertainty import draw_parameters

        sets = [(self.model, self.margins)] * count
        if any(error > 0 for error in self.std_errors.values()):
            sets = draw_parameters(self, count, seed, sites=self.margins.site_table(sites))
        if not self.margins.uncertain:
            return sets
        margins = self.margins.draws(sites, count, np.random.default_rng([seed, 2]))
        return [(model, drawn) for (model, _), drawn in zip(sets, margins, strict=True)]

    def at(self, params: Mapping[str, float]) -> tuple[Model, Margins]:
        """The model and margins with some parameters changed."""
        model = self.model.changed({n: v for n, v in params.items() if n in self.model.parameters})
        return model.placed(self.crs), self.margins.at(params)

    def simulation(
        self,
        targets: Grid | pd.DataFrame | ArrayLike,
        event: pd.DataFrame | None = None,
        n: int = 1000,
        seed: int | None = None,
    ) -> "Simulation":
        """A simulation in physical units, given an event: a table of stations with a ``value`` column."""
        from condsim.simulation.simulation import Simulation

        return Simulation(self.model, targets, event, event_values(event), n, seed, margins=self.margins)

    def __repr__(self) -> str:
        if not self.estimated:
            return f"Fit.by_hand({self.model!r}, {self.margins!r}, crs={self.crs!r})"
        state = "converged" if self.converged else "NOT converged"
        lines = [
            f"{self.label}, {self.settings['margins']} margins: {len(self.stations)} stations, "
            f"{self.n_years} years, {self.n_pairs:,} pairs",
            self.table().drop(columns="held").rename_axis(None).to_string(float_format="{:.5g}".format),
            f"Log-likelihood {self.loglik:,.2f}, TIC {self.tic:,.1f}, {state}",
            *([str(self.trend)] if self.trend else []),
            *covariate_lines(self.covariate_table()),
            *(f"Note: {note}" for note in self.notes),
        ]
        return "\n".join(lines)

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON: NaN becomes null."""
        chosen = {"model": self.model.to_dict(), "margins": self.margins.to_dict(), "crs": self.crs}
        if not self.estimated:
            return chosen
        rows = [[None if math.isnan(v) else v for v in row] for row in self.covariance.to_numpy().tolist()]
        estimation = {name: value for name, value in vars(self).items() if name not in chosen}
        estimation["covariance"] = {"parameters": list(self.covariance.index), "matrix": rows}
        return deepcopy(chosen | {"estimation": estimation})

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> "Fit":
        from condsim.inference.stored_fit import check_stored_fit

        stored = check_stored_fit(fields)
        fit = cls.by_hand(
            model_from_dict(stored["model"]), margins_from_dict(stored["margins"]), stored["crs"]
        )
        if (estimation := stored["estimation"]) is None:
            return fit
        names = estimation["covariance"]["parameters"]
        matrix = np.array(estimation["covariance"]["matrix"], dtype=float).reshape(len(names), len(names))
        estimation["covariance"] = pd.DataFrame(matrix, index=names, columns=names)
        return replace(fit, **estimation).following_edits()

    def following_edits(self) -> "Fit":
        """People edit the model and margins in a file by hand; those are what a simulation uses."""
        current = dict(self.model.to_dict())
        current |= {
            f"{s}_{term}": v for s, trend in self.margins.coefficients.items() for term, v in trend.items()
        }
        edited = {name: current[name] for name, v in self.params.items() if current.get(name, v) != v}
        if not edited:
            return self
        note = f"Edited after the fit: {', '.join(edited)}. The errors and log-likelihood are the fit's."
        return replace(self, params=self.params | edited, notes=[*self.notes, note])


def event_values(event: pd.DataFrame | None) -> pd.Series | None:
    if event is None:
        return None
    if not isinstance(event, pd.DataFrame) or "value" not in event:
        raise InputError(
            "An event is a table of stations with the columns x, y and value; select_event makes one."
        )
    return event["value"]
