"""The annual margins as the scale of a single storm, whose values reach far below any annual maximum.

Below a knot, the margins give way to a tail that leaves them with the same slope. For an amount such as rain,
its square root is linear in log z, down to 0. Any other quantity is linear itself, down to _NO_STORM.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from condsim.core.checks import Floats
from condsim.margins import Margins
from condsim.margins.units import is_temperature
from condsim.models import laws

METRES = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": 0.0254, "inch": 0.0254, "inches": 0.0254, "kg m-2": 1e-3}
# In log z. Records of maxima end near the first, which one year in 240 falls under. A GEV that is given by its
# coefficients is taken at its word down to the second, which storms pass 100 times a year.
_FITTED_KNOT, _GIVEN_KNOT = -1.7, -4.6
_NO_STORM = -8.0
_SCALES_ABOVE_ZERO = 8  # rain's GEV location is 2 to 5 scales, and heat's 10 or more


def is_amount(margins: Margins, sites: pd.DataFrame, seen: Floats | None = None) -> bool:
    """Whether a storm's values run down to 0 and stop there. Where the units do not say, the climate does."""
    if margins.standard or margins.minima or margins.nonnegative is False or is_temperature(margins.units):
        return False
    if margins.floor is None and seen is not None and (seen < 0).any():
        return False
    usual, higher = margins.from_frechet(np.exp([[0.0], [1.0]]), sites)
    near_zero = (usual > 0) & (usual < _SCALES_ABOVE_ZERO * (higher - usual))
    return margins.units.lower() in METRES or bool(near_zero.sum() > np.isfinite(usual).sum() / 2)


class StormScale:
    """Between Fréchet values and a storm's values at the `sites`."""

    def __init__(self, margins: Margins, sites: pd.DataFrame, nu: float, amount: bool) -> None:
        self.margins, self.sites, self.nu, self.amount = margins, sites, nu, amount
        self._knot = _FITTED_KNOT if margins.fitted else _GIVEN_KNOT
        self.at_knot, above = margins.from_frechet(np.exp(self._knot + np.array([[0.0], [0.01]])), sites)
        self._slope = (above - self.at_knot) / 0.01
        with np.errstate(divide="ignore", invalid="ignore"):
            depth = np.where(self.at_knot > 0, 2 * self.at_knot / self._slope, 1.0)
        self._depth = np.minimum(depth, self._knot - _NO_STORM)  # of an amount's 0, below the knot
        # Far away a storm fades without end, and an extremal-t one to 0, but no temperature does.
        is_exact = margins.logarithmic or (margins.standard and not laws.is_student(nu))
        self._least = 1e-300 if is_exact else np.exp(_NO_STORM)

    def at(self, sites: pd.DataFrame) -> "StormScale":
        return StormScale(self.margins, sites, self.nu, self.amount)

    def values(self, z: Floats, from_frechet: Callable[[Floats], Floats] | None = None) -> Floats:
        """`from_frechet` may stand in for the margins' own, to give each draw other margins."""
        convert = from_frechet or (lambda z: self.margins.from_frechet(z, self.sites))
        if self.margins.standard:
            return convert(z if self.margins.logarithmic else np.maximum(z, self._least))
        values = convert(np.maximum(z, np.exp(self._knot)))
        below = np.minimum(np.log(np.maximum(z, self._least)) - self._knot, 0)
        if self.amount:
            return np.maximum(values, 0) * np.maximum(1 + below / self._depth, 0) ** 2
        return self.margins.floored(values + self._slope * below)

    def frechet(self, values: Floats) -> tuple[Floats, Floats]:
        """Fréchet values, and where each is only an upper bound, as at a dry gauge."""
        values = np.maximum(values, 0) if self.amount else values
        z = self.margins.frechet_unchecked(values, self.sites)
        if not self.margins.standard:
            with np.errstate(all="ignore"):
                linear = (values - self.at_knot) / self._slope
                below = self._depth * (np.sqrt(values / self.at_knot) - 1) if self.amount else linear
                z = np.where(below < 0, np.exp(self._knot + below), z)
        unseen = z <= self._least * (1 + 1e-9)
        return np.where(unseen, np.exp(_NO_STORM), z), unseen | (self.amount & (values == 0))
