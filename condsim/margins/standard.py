"""The two standard scales, which have nothing to estimate."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from condsim.core.checks import Floats
from condsim.geo.sites import name_site
from condsim.margins.base import GEVMargins, Sites, ones


@dataclass(frozen=True)
class UnitFrechet(GEVMargins):
    """P(Z ≤ z) = exp(−1/z), the models' own scale.

    Examples:
        >>> float(condsim.UnitFrechet().return_level(100).round(1))
        99.5
    """

    kind = "unit-frechet"
    title, units = "Unit Fréchet", "unit Fréchet"
    description = "The model's own scale, with no units: a value of 10 is about a 10-year event."
    standard = logarithmic = True
    varies_by_place = False

    def parameters_at(self, sites: pd.DataFrame | None) -> tuple[float, float, float]:
        return 1.0, 1.0, 1.0

    def frechet_unchecked(self, values: Floats, sites: Sites) -> Floats:
        return np.maximum(values, 0.0) * ones(self.site_table(sites))

    def from_frechet(self, z: ArrayLike, sites: Sites = None) -> Floats:
        return np.asarray(z, dtype=float) * ones(self.site_table(sites))

    def _explain_outside(self, value: float, sites: pd.DataFrame | None, row: int) -> str:
        return (
            f"{name_site(sites, row)} has the value {value:g}, but unit Fréchet values must be positive and finite. "
            "Correct the value, or choose Gumbel or GEV margins that match its units."
        )


@dataclass(frozen=True)
class Gumbel(GEVMargins):
    """The standard Gumbel scale, log z. For another location or scale use GEV with shape 0.

    Examples:
        >>> float(condsim.Gumbel().to_frechet(0))
        1.0
    """

    kind = "gumbel"
    title, units = "Standard Gumbel", "standard Gumbel"
    description = "The logarithm of the unit Fréchet scale: a value of 2.3 is about a 10-year event."
    standard = True
    varies_by_place = False

    def parameters_at(self, sites: pd.DataFrame | None) -> tuple[Floats, float, float]:
        return 0.0 * ones(sites), 1.0, 0.0
