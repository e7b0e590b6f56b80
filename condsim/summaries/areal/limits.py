"""What the uncertainty of a fit does to areal levels, to first order in each storm's size."""

from typing import Protocol

import numpy as np
import pandas as pd

from condsim.core.checks import Floats
from condsim.core.errors import InputError
from condsim.margins import Margins
from condsim.models import Model
from condsim.sampling.randomness import Stream, stream
from condsim.summaries.areal.law import ArealLaw

_SETS = 200
_STRIDE = 16  # draws of the margins are tabulated at every half unit of log z
_STORMS_FOR_A_SLOPE = 500


class Estimates(Protocol):
    """What is needed of a `Fit`."""

    @property
    def margins(self) -> Margins: ...

    def draws(self, sites: pd.DataFrame, count: int, seed: int) -> list[tuple[Model, Margins]]: ...


def interval_ends(level: float) -> list[float]:
    if not 0 < level < 1:
        raise InputError(f"level is {level:g}; it must lie between 0 and 1, such as 0.9.")
    return [(1 - level) / 2, (1 + level) / 2]


def level_shifts(
    law: ArealLaw, years: Floats, severities: Floats, fit: Estimates | None
) -> tuple[Floats, str]:
    """(set, years): plausible departures from the estimated severities; and what they cover, in words."""
    area, rng = law.area, stream(law.seed, Stream.AREAS, 1)
    sets = [] if fit is None else fit.draws(area.sites, _SETS, law.seed)
    models, drawn = [model for model, _ in sets], [margins for _, margins in sets]
    central = area.margins if fit is None else fit.margins
    if area.margins.uncertain:  # they may be of another year than the fit's
        central, drawn = area.margins, area.margins.draws(area.sites, _SETS, rng)
    shifts = rng.standard_normal((_SETS, 1)) * [law.curves.error(severity) for severity in severities]
    covered = []
    if any(margins is not central for margins in drawn):
        influence = np.array([law.curves.influence(severity, _STRIDE).ravel() for severity in severities])
        table = law.table(central, _STRIDE)
        shifts += [influence @ (law.table(margins, _STRIDE) - table).ravel() for margins in drawn]
        covered.append("the margins")
    if any(model != models[0] for model in models):
        shifts += _dependence_shifts(law, years, models)
        covered.append("the dependence")
    if not covered:
        return shifts, "The limits hold only Monte Carlo error: the model and margins are taken as exact."
    return (
        shifts,
        f"The limits hold the uncertainty of {' and of '.join(covered)}, but not of the model's form.",
    )


def _dependence_shifts(law: ArealLaw, years: Floats, models: list[Model]) -> Floats:
    """A level depends on the model almost only through the area's mean extremal coefficient.

    So it is solved for three of the models, and interpolated in that coefficient for the others.
    """
    sites, weights = law.area.sites[["x", "y"]].to_numpy(), law.area.weights
    first, second = stream(law.seed, Stream.AREAS, 2).choice(len(sites), (2, 300), p=weights)
    lags = sites[first] - sites[second]
    theta = np.array(
        [model.extremal_coefficient(np.hypot(*model.isotropic(lags).T)).mean() for model in models]
    )
    chosen = np.argsort(theta)[(np.array([0.02, 0.5, 0.98]) * len(theta)).astype(int)]
    solved = np.array([law.severities(years, law.sample(models[row], _STORMS_FOR_A_SLOPE)) for row in chosen])
    return np.column_stack([np.interp(theta, theta[chosen], column - column[1]) for column in solved.T])
