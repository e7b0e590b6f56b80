"""One statistic of the climate as a Gaussian process, seen at the stations through sampling errors.

It is a constant, plus slopes that are shrunk towards 0, plus a regional and a local exponential field.
"""

from dataclasses import dataclass
from functools import cached_property
from threading import Event
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, lapack
from scipy.optimize import minimize

from condsim.core.checks import Floats
from condsim.parallel.stopping import check_stop

_LOCAL_RANGES = 10  # from one station to the next
_SETTINGS = 3  # those estimated for the fields: two deviations and a range
_FREE = 10.0  # the constant's prior deviation, in sizes
# Priors are log-normal around these: deviations as shares of the statistic's size, the range of the network's.
_USUAL = {"regional": 0.6, "local": 0.3, "range": 0.5, "axis": 0.37, "covariate": 0.5}


class Smoothing(NamedTuple):
    """Standard deviations, of the two fields and of each column's slope; and the fields' ranges in km."""

    regional: float
    local: float
    range: float
    local_range: float
    slopes: list[float]

    def covariance(self, distance: Floats, local: Floats | None = None) -> Floats:
        local = np.exp(-distance / self.local_range) if local is None else local
        return self.regional**2 * np.exp(distance / -self.range) + self.local**2 * local

    def power_below(self, frequency: Floats) -> Floats:
        """The fields' variance in waves of lower frequency, in radians per km."""
        parts = (self.regional, self.range), (self.local, self.local_range)
        return np.sum([size**2 * (1 - 1 / np.hypot(1, frequency * km)) for size, km in parts], axis=0)


@dataclass(frozen=True)
class Observed:
    """`design` has a column of ones, then standardised covariates. `errors` is the sampling covariance."""

    values: Floats
    errors: Floats
    distance: Floats
    design: Floats

    def smoothing(self, size: float, axes: int, stop: Event | None = None) -> Smoothing:
        """The most probable settings. The first `axes` covariates are coordinates."""
        apart = np.where(self.distance > 0, self.distance, np.inf)
        span, local_range = (
            np.median(apart[np.isfinite(apart)]),
            float(np.median(apart.min(axis=1))) / _LOCAL_RANGES,
        )
        local, residuals = np.exp(-self.distance / local_range), self.values - self.values.mean()
        slopes = [_USUAL["axis"]] * axes + [_USUAL["covariate"]] * (self.design.shape[1] - 1 - axes)
        usual = np.log(
            size * np.array([_USUAL["regional"], _USUAL["local"], _USUAL["range"] * span / size, *slopes])
        )

        def settings(point: Floats) -> Smoothing:
            regional, near, km, *deviations = np.exp(usual + point).tolist()
            return Smoothing(regional, near, km, local_range, [_FREE * size, *deviations])

        def cost(point: Floats) -> tuple[float, Floats]:
            check_stop(stop)
            tried = settings(point)
            regional = tried.regional**2 * np.exp(self.distance / -tried.range)
            scaled = self.design * tried.slopes
            inverse, half_log_det = _invert(
                regional + tried.local**2 * local + scaled @ scaled.T + self.errors
            )
            weights = inverse @ residuals
            pull = inverse - np.outer(weights, weights)
            regional *= pull
            by_fields = regional.sum(), tried.local**2 * np.vdot(pull, local)
            by_range = np.vdot(regional, self.distance) / tried.range / 2
            gradient = np.array([*by_fields, by_range, *((pull @ scaled) * scaled).sum(axis=0)[1:]])
            return half_log_det + (residuals @ weights + point @ point) / 2, gradient + point

        bounds, options = [(-6, 6)] * usual.size, {"gtol": 0.02, "ftol": 1e-9, "maxiter": 40}
        best = minimize(
            cost, np.zeros(usual.size), jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        return settings(best.x)


@dataclass(frozen=True)
class Surface:
    """The statistic given the stations. Sites come as their `design` and their `cross` covariance with them."""

    observed: Observed
    smoothing: Smoothing

    @cached_property
    def _prior(self) -> Floats:
        return np.square(self.smoothing.slopes)

    @cached_property
    def _inverse(self) -> Floats:
        seen = self.observed
        trend = seen.design * self._prior @ seen.design.T
        return _invert(self.smoothing.covariance(seen.distance) + trend + seen.errors)[0]

    @cached_property
    def _weights(self) -> Floats:
        return self._inverse @ (self.observed.values - self.observed.values.mean())

    @cached_property
    def _noise(self) -> Floats:
        """The symmetric root, so that alike normals give alike errors in different statistics."""
        values, vectors = np.linalg.eigh(self.observed.errors)
        return vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T

    @cached_property
    def slopes(self) -> tuple[Floats, Floats]:
        """Estimates and standard errors."""
        scaled = self.observed.design * self._prior
        variance = self._prior - (self._inverse @ scaled * scaled).sum(axis=0)
        return self._weights @ scaled, np.sqrt(np.maximum(variance, 0))

    def left_out_errors(self) -> Floats:
        """Each station's value, less what the others predict for it."""
        return self._weights / np.diag(self._inverse)

    @cached_property
    def _surprises(self) -> Floats:
        return self._weights**2 / np.diag(self._inverse)

    def roughness(self, distance: Floats) -> Floats:
        """A factor on the error at each site, from how badly the stations near it are predicted by the others.

        A coast or a range of hills makes the climate harder to guess than a plain does. With few stations the
        settings themselves are unsure, which widens every error.
        """
        weights = np.exp(-np.minimum(distance / (_LOCAL_RANGES * self.smoothing.local_range), 40))
        unsure = 1 + _SETTINGS / len(self._surprises)
        return np.sqrt(unsure * (1 + weights @ self._surprises) / (1 + weights.sum(axis=1)))

    def mean(self, cross: Floats, design: Floats) -> Floats:
        return self.observed.values.mean() + cross @ self._weights + design @ self.slopes[0]

    def variance(self, cross: Floats, design: Floats) -> tuple[Floats, Floats]:
        """The variance of the mean's error, and that error's response to the normals of `error_terms`."""
        cross = cross + design * self._prior @ self.observed.design.T
        kriging = cross @ self._inverse
        whole = self.smoothing.regional**2 + self.smoothing.local**2 + design**2 @ self._prior
        return np.maximum(whole - (kriging * cross).sum(axis=1), 0), kriging @ self._noise

    def error_terms(self, fields: Floats, normals: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Draws of the mean's error are fields − cross @ weights + design @ slopes; these are the last two.

        `fields` are unconditional at the stations, and `normals` make the sampling errors: (station, draw).
        """
        design = self.observed.design
        slopes = np.sqrt(self._prior)[:, None] * rng.standard_normal((design.shape[1], fields.shape[1]))
        weights = self._inverse @ (fields + design @ slopes + self._noise @ normals)
        return weights, slopes - (design * self._prior).T @ weights


def _invert(covariance: Floats) -> tuple[Floats, float]:
    """The inverse, and half the log determinant."""
    root, _ = cho_factor(covariance, lower=True, check_finite=False)
    lower = np.tril(lapack.dpotri(root, lower=True)[0])
    return lower + np.tril(lower, -1).T, float(np.log(np.diag(root)).sum())
