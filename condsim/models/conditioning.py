"""A storm's intensity at some sites, and its law at the others."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import gammaln

from condsim.core.checks import Floats, Integers
from condsim.models import laws


@dataclass(frozen=True)
class FreeLaw:
    """The law of mean + N(0, covariance) / R, where R is 1 or, for a positive `dof`, √χ²(dof)."""

    mean: Floats
    covariance: Floats
    dof: float


class KnownStorm:
    """A storm with the working-scale `values` at the sites `known` of the semivariogram matrix `gamma`."""

    def __init__(self, gamma: Floats, known: Integers, values: Floats, nu: float) -> None:
        first = int(np.abs(values).argmax())
        self._gamma, self.nu = gamma, nu
        self._anchor, self._level = known[first], float(values[first])
        self._others = np.delete(known, first)
        self._factor = np.linalg.cholesky(self._covariance(self._others, self._others))
        self._white = self._whiten(np.delete(values, first) - self._mean(self._others))

    @cached_property
    def log_intensity(self) -> float:
        count, nu, square = len(self._white), self.nu, float(self._white @ self._white)
        total = laws.log_single_intensity(self._level, nu) - np.log(np.diag(self._factor)).sum()
        if not laws.is_student(nu):
            return float(total - (square + count * np.log(2 * np.pi)) / 2)
        power = (nu + 1 + count) / 2
        total += gammaln(power) - gammaln((nu + 1) / 2) - count / 2 * np.log(np.pi * self._level**2)
        return float(total - power * np.log1p(square / self._level**2))

    def law_at(self, free: Integers) -> FreeLaw:
        cross = self._whiten(self._covariance(self._others, free))
        mean = self._mean(free) + self._white @ cross
        covariance = self._covariance(free, free) - cross.T @ cross
        if not laws.is_student(self.nu):
            return FreeLaw(mean, covariance, 0.0)
        square = self._level**2 + self._white @ self._white
        return FreeLaw(mean, square * covariance, self.nu + 1 + len(self._white))

    def _mean(self, sites: Integers) -> Floats:
        return laws.storm_mean(self._level, self._gamma[self._anchor, sites], self.nu)

    def _covariance(self, rows: Integers, columns: Integers) -> Floats:
        away = self._gamma[self._anchor]
        return laws.anchored_covariance(
            away[rows, None], away[columns], self._gamma[rows][:, columns], self.nu
        )

    def _whiten(self, values: Floats) -> Floats:
        return (
            solve_triangular(self._factor, values, lower=True, check_finite=False) if values.size else values
        )
