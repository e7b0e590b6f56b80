"""Normal and Student vectors below a bound: their probability, and exact draws.

Genz's (1992) separation of variables, with the minimax tilting of Botev (2017) and Botev and L'Ecuyer (2015),
which keeps both accurate far into the tails.
"""

from functools import lru_cache

import numpy as np
from scipy.optimize import root
from scipy.special import erfcx, gammaln, log_ndtr, ndtri_exp

from condsim.core.checks import Floats
from condsim.core.errors import InputError
from condsim.models.conditioning import FreeLaw
from condsim.sampling.fields.triangles import binding_order

_MOST_PROPOSALS = 2_000_000


class Orthant:
    """The event that a vector of the given law lies below `upper`.

    With white values w and radius r (χ-distributed for a Student vector, otherwise 1), the event reads
    w_i < r·bound_i − Σ_{j<i} slope_ij w_j. Each w_i is proposed from N(tilt_i, 1) below its bound, and
    r from N(radial_tilt, 1) above 0.
    """

    def __init__(self, law: FreeLaw, upper: Floats) -> None:
        self._law, self._size = law, len(upper)
        self._radius = np.sqrt(law.dof) if law.dof else 1.0
        slack, spread = upper - law.mean, np.sqrt(np.diag(law.covariance))
        if law.dof:  # a bound far below the mean is met by a small radius
            self._radius /= np.sqrt(1 + min(0.0, (slack / spread).min()) ** 2)
        self._order, self._factor, expected = binding_order(law.covariance, self._radius * slack, self._size)
        diagonal = np.diag(self._factor)
        self._bound = slack[self._order] / diagonal
        self._slope = np.tril(self._factor / diagonal[:, None], -1)
        guesses = [(expected, self._radius), self._saddle_point(expected)]
        self._log_peak, self._tilt, self._radial_tilt = min(
            (self._tilt_peaking_at(*guess) for guess in guesses), key=lambda found: found[0]
        )

    def log_probability(self, points: int) -> float:
        """By quasi-Monte Carlo with antithetic pairs. The points are fixed, so the result repeats."""
        _, log_weight = self._propose(_sobol(self._size + 1, points))
        top = log_weight.max()
        return float(top + np.log(np.exp(log_weight - top).mean()))

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Exact draws (count, size), by rejection against the largest possible weight."""
        kept, needed, proposed = [], count, 0
        while needed:
            if proposed > _MOST_PROPOSALS + 1000 * count:
                raise InputError(
                    f"Exact draws of a storm at {self._size} stations are too rare for this method. "
                    'Use method="augmented".'
                )
            size = min(2 * needed + 8 + proposed, 2**22 // (self._size + 1))
            values, log_weight = self._propose(1 - rng.random((self._size + 1, size)))
            kept.append(values[:, log_weight + rng.standard_exponential(size) > self._log_peak][:, :needed])
            needed, proposed = needed - kept[-1].shape[1], proposed + size
        deviation = np.empty((count, self._size))
        deviation[:, self._order] = (self._factor @ np.hstack(kept)).T
        return self._law.mean + deviation

    def _propose(self, uniform: Floats) -> tuple[Floats, Floats]:
        """White values over their radius, and the log weights, from uniforms (size + 1, count)."""
        log_uniform = np.log(uniform)
        radius, log_weight = np.ones(uniform.shape[1]), np.zeros(uniform.shape[1])
        if self._law.dof:
            radius = np.maximum(_room_below(self._radial_tilt, log_uniform[-1]), 1e-300)
            log_weight += self._log_radial_weight(radius, self._radial_tilt)
        white = np.empty((self._size, len(radius)))
        for i, tilt in enumerate(self._tilt):
            bound = radius * self._bound[i] - self._slope[i, :i] @ white[:i] - tilt
            log_mass = log_ndtr(bound)
            white[i] = tilt + np.minimum(ndtri_exp(log_uniform[i] + log_mass), bound)
            log_weight += log_mass + tilt * (tilt / 2 - white[i])
        return white / radius, log_weight

    def _log_radial_weight(self, radius: Floats | float, tilt: float) -> Floats:
        dof = self._law.dof
        constant = np.log(2 * np.pi) / 2 - (dof / 2 - 1) * np.log(2) - gammaln(dof / 2)
        # log Φ(tilt) + tilt²/2, without cancellation
        mass = np.log(erfcx(-tilt / np.sqrt(2)) / 2) if tilt < 0 else log_ndtr(tilt) + tilt**2 / 2
        return constant + mass + (dof - 1) * np.log(radius) - radius * tilt

    def _tilt_peaking_at(self, white: Floats, radius: float) -> tuple[float, Floats, float]:
        """The tilts under which the log weight, a concave function, peaks at this point; and that peak.

        Any point gives a valid bound for rejection, so exactness does not rest on the saddle point's solver.
        """
        tilt, hazard = np.zeros(self._size), np.zeros(self._size)
        bound = radius * self._bound - self._slope @ white
        with np.errstate(all="ignore"):
            for i in reversed(range(self._size)):
                tilt[i] = -self._slope[:, i] @ hazard
                hazard[i] = _hazard(bound[i] - tilt[i])
            peak, radial_tilt = (log_ndtr(bound - tilt) + tilt * (tilt / 2 - white)).sum(), 0.0
            if self._law.dof:
                radial_tilt = (self._law.dof - 1) / radius + self._bound @ hazard
                peak += self._log_radial_weight(radius, radial_tilt)
        return float(peak) if np.isfinite(peak) else np.inf, tilt, radial_tilt

    def _saddle_point(self, white: Floats) -> tuple[Floats, float]:
        """Where the lowest peak lies: there each value equals the mean of its own tilted proposal."""
        size, dof, slope = self._size, self._law.dof, self._slope

        # The unknowns are the tilted bounds and the log radius, which give the hazards, tilts and white values.
        def unpack(point: Floats) -> tuple[Floats, Floats, Floats, float]:
            hazard = _hazard(point[:size])
            tilt = -slope.T @ hazard
            return hazard, tilt, tilt - hazard, float(np.exp(point[size]))

        def residual(point: Floats) -> Floats:
            hazard, tilt, white, radius = unpack(point)
            radial = point[size]
            if dof:
                radial -= np.log(_mean_above_zero((dof - 1) / radius + self._bound @ hazard))
            return np.append(radius * self._bound - slope @ white - tilt - point[:size], radial)

        start = np.append(self._radius * self._bound - slope @ white, np.log(self._radius))
        with np.errstate(all="ignore"):
            _, _, white, radius = unpack(root(residual, start, tol=1e-8).x)
        return white, radius if dof else 1.0


def _hazard(u: Floats) -> Floats:
    """φ(u) / Φ(u)."""
    return np.sqrt(2 / np.pi) / erfcx(-u / np.sqrt(2))


def _mean_above_zero(centre: Floats) -> Floats:
    return centre + _hazard(centre) if centre > -1e4 else -1 / centre


def _room_below(bound: float, log_uniform: Floats) -> Floats:
    """bound − w, for w standard normal below the bound; far out it is exponential to within 1e-8."""
    return bound - ndtri_exp(log_uniform + log_ndtr(bound)) if bound > -1e4 else log_uniform / bound


@lru_cache(maxsize=64)
def _sobol(dimension: int, points: int) -> Floats:
    from scipy.stats import qmc

    half = qmc.Sobol(dimension, rng=0).random(points // 2).T + 2.0**-31
    return np.hstack([half, 1 - half])
