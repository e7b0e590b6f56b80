"""Bivariate log densities of the max-stable models, with their derivatives: the inner loop of a fit.

Both families have the exponent V = F1/z1 + F2/z2, where F1 and F2 are normal (Brown–Resnick) or Student
(extremal-t) probabilities that depend on w = log(z2/z1) alone. With D = dF1/dw the density is

    exp(−V) (F1 F2 + D z2) / (z1 z2)².

The probabilities are a density times a smooth tail ratio read from a table, which is accurate to about
1e-10, several times quicker than the special functions, and gives the derivative in the degrees of freedom.
"""

import math
from functools import cache, lru_cache

import numpy as np
from scipy.special import betaln, digamma, erfcx

from condsim.core.caches import cached_njit
from condsim.models import laws

_MILLS_END = 30.0
_MILLS_STEPS = 256  # table entries per unit
_STUDENT_STEPS = 1024
_NORMAL_PEAK = 1 / math.sqrt(2 * math.pi)


@cache
def _mills_table() -> np.ndarray:
    x = np.arange(-1, _MILLS_END * _MILLS_STEPS + 3) / _MILLS_STEPS
    return math.sqrt(math.pi / 2) * erfcx(x / math.sqrt(2))


@cached_njit(nogil=True)
def _student_series(d: float) -> np.ndarray:
    """₂F₁(d, 1; d/2 + 1; (1 − c)/2) and its derivative in d, for c from 0 to 1."""
    table = np.empty((2, _STUDENT_STEPS + 4))
    for node in range(_STUDENT_STEPS + 4):
        y = (1 - (node - 1) / _STUDENT_STEPS) / 2
        term, total, log_slope, slope, n = 1.0, 1.0, 0.0, 0.0, 0
        while abs(term) > 1e-15 * total:
            term *= y * (d + n) / (d / 2 + 1 + n)
            log_slope += 1 / (d + n) - 0.5 / (d / 2 + 1 + n)
            total += term
            slope += term * log_slope
            n += 1
        table[0, node], table[1, node] = total, slope
    return table


@cached_njit(nogil=True, inline="always")
def _look_up(table: np.ndarray, position: float) -> float:
    """Cubic interpolation. Entry 0 of the table belongs to position −1."""
    i = int(position)
    t = position - i
    outer = (table[i + 3] * (t + 1) - table[i] * (t - 2)) * t * (t - 1) * (1 / 6)
    inner = (table[i + 1] * (t - 1) - table[i + 2] * t) * (t + 1) * (t - 2) * 0.5
    return outer + inner


@cached_njit(nogil=True, inline="always")
def _mills(table: np.ndarray, x: float) -> float:
    """Φ(−x)/φ(x) for x ≥ 0."""
    if x < _MILLS_END:
        return _look_up(table, x * _MILLS_STEPS)
    r = 1 / (x * x)
    return (1 - r * (1 - 3 * r * (1 - 5 * r * (1 - 7 * r)))) / x


@cached_njit(nogil=True, error_model="numpy")
def _brown_resnick_sum(
    u: np.ndarray,
    first: np.ndarray,
    second: np.ndarray,
    spread: np.ndarray,
    slopes: np.ndarray,
    mills: np.ndarray,
) -> tuple[float, np.ndarray, np.ndarray]:
    z, inverse = np.exp(u), np.exp(-u)
    by_value, by_year = np.zeros(u.shape), np.zeros((slopes.shape[1], u.shape[1]))
    by_spread = np.empty(u.shape[1])
    total = 0.0
    for pair in range(first.size):
        a, subtotal = spread[pair], 0.0
        per_a = 1 / a
        for year in range(u.shape[1]):
            i, j = first[pair], second[pair]
            w = u[j, year] - u[i, year]
            by_spread[year] = 0.0
            if math.isnan(w):
                continue
            if w > 0:  # by symmetry let z1 be the larger, so that only F1 can be tiny
                i, j, w = j, i, -w
            x1, x2 = a / 2 + w * per_a, a / 2 - w * per_a
            # Deep in the tail, carry F1 and D without their common factor φ(x1), which would underflow.
            in_tail = x1 < -_MILLS_END
            phi = 1.0 if in_tail else _NORMAL_PEAK * math.exp(-x1 * x1 / 2)
            weight = 0.0 if in_tail else 1.0
            f1 = phi * _mills(mills, abs(x1))
            if x1 > 0:
                f1 = 1 - f1
            phi2 = weight * phi * z[j, year] * inverse[i, year]
            f2 = 1 - phi2 * _mills(mills, x2)
            d1, d2 = phi * per_a, phi2 * per_a
            joint = d1 * z[j, year]
            mixture = f1 * f2 + joint
            share = 1 / mixture
            v1, v2 = weight * f1 * inverse[i, year], f2 * inverse[j, year]
            subtotal += math.log(mixture) - v1 - v2 - 2 * (u[i, year] + u[j, year])
            if in_tail:
                subtotal += math.log(_NORMAL_PEAK) - x1 * x1 / 2
            along_w = (d1 * f2 - f1 * d2 - joint * x1 * per_a) * share
            by_value[i, year] += v1 - 2 - along_w
            by_value[j, year] += v2 - 2 + along_w + joint * share
            along_a = (d1 * x2 * f2 + f1 * d2 * x1 - joint * (x1 * x2 + 1) * per_a) * share
            by_spread[year] = along_a - weight * phi * inverse[i, year]
        total += subtotal
        for parameter in range(slopes.shape[1]):
            for year in range(u.shape[1]):
                by_year[parameter, year] += slopes[pair, parameter] * by_spread[year]
    return total, by_value, by_year


@cached_njit(nogil=True, inline="always")
def _student(table: np.ndarray, c: float, power: float, log_base: float) -> tuple[float, float]:
    """The Student probability at x, with c = x/√(d + x²), and its slope in d; power = (1 − c²)^(d/2)."""
    position = min(abs(c), 1.0) * _STUDENT_STEPS
    ratio = _look_up(table[0], position)
    slope = power * (ratio * log_base / 2 + _look_up(table[1], position))
    return (power * ratio, slope) if c <= 0 else (1 - power * ratio, -slope)


@cached_njit(nogil=True, error_model="numpy")
def _extremal_t_sum(
    u: np.ndarray,
    first: np.ndarray,
    second: np.ndarray,
    correlation: np.ndarray,
    slopes: np.ndarray,
    dof: float,
    table: np.ndarray,
    constant: float,
    constant_slope: float,
) -> tuple[float, np.ndarray, np.ndarray]:
    z, inverse, root, inverse_root = np.exp(u), np.exp(-u), np.exp(u / dof), np.exp(-u / dof)
    by_value, by_year = np.zeros(u.shape), np.zeros((slopes.shape[1] + 1, u.shape[1]))
    by_rho = np.empty(u.shape[1])
    d, per_dof, total = dof + 1, 1 / dof, 0.0
    for pair in range(first.size):
        rho, subtotal = correlation[pair], 0.0
        residual = 1 - rho * rho
        per_residual = 1 / residual
        for year in range(u.shape[1]):
            i, j = first[pair], second[pair]
            w = u[j, year] - u[i, year]
            by_rho[year] = 0.0
            if math.isnan(w):
                continue
            if w > 0:
                i, j, w = j, i, -w
            r, z_ratio = root[j, year] * inverse_root[i, year], z[j, year] * inverse[i, year]
            per_square = 1 / (residual + (r - rho) ** 2)
            per_s = math.sqrt(per_square)
            c1, c2 = (r - rho) * per_s, (1 - rho * r) * per_s
            log_base = math.log(residual * per_square)
            power1 = math.exp(d / 2 * log_base)
            power2 = power1 * r * z_ratio
            f1, f1_dof = _student(table, c1, power1, log_base)
            f2, f2_dof = _student(table, c2, power2, log_base + 2 * w * per_dof)
            d1 = constant * power1 * r * per_s * per_dof
            d2 = d1 * z_ratio
            joint = d1 * z[j, year]
            mixture = f1 * f2 + joint
            share = 1 / mixture
            v1, v2 = f1 * inverse[i, year], f2 * inverse[j, year]
            subtotal += math.log(mixture) - v1 - v2 - 2 * (u[i, year] + u[j, year])
            log_d_w = (1 - (d + 1) * r * c1 * per_s) * per_dof
            along_w = (d1 * f2 - f1 * d2 + joint * log_d_w) * share
            by_value[i, year] += v1 - 2 - along_w
            by_value[j, year] += v2 - 2 + along_w + joint * share
            along_f1, along_f2 = f2 * share - inverse[i, year], f1 * share - inverse[j, year]
            by_rho[year] = joint * share * ((d + 1) * r * per_square - d * rho * per_residual) - (
                constant * per_residual * (along_f1 * power1 * c2 + along_f2 * power2 * c1)
            )
            by_year[-1, year] += (
                along_f1 * f1_dof
                + along_f2 * f2_dof
                - along_w * w * per_dof
                + joint * share * (constant_slope + log_base / 2 - per_dof)
            )
        total += subtotal
        for parameter in range(slopes.shape[1]):
            for year in range(u.shape[1]):
                by_year[parameter, year] += slopes[pair, parameter] * by_rho[year]
    return total, by_value, by_year


def log_density_sum(
    u: np.ndarray,
    first: np.ndarray,
    second: np.ndarray,
    gamma: np.ndarray,
    slopes: np.ndarray,
    nu: float,
    nu_slopes: np.ndarray,
) -> tuple[float, np.ndarray, np.ndarray]:
    """Sum the log density over pairs and years.

    ``u`` is log z as (station, year), NaN in the gaps. ``slopes`` (pair, parameter) are the derivatives of
    each pair's semivariogram ``gamma``, and ``nu_slopes`` those of ν. Returns the sum, its derivative in
    each u, and the scores as (parameter, year).
    """
    if not laws.is_student(nu):
        spread = np.sqrt(2 * gamma)
        return _brown_resnick_sum(u, first, second, spread, slopes / spread[:, None], _mills_table())
    total, by_value, scores = _extremal_t_sum(u, first, second, 1 - gamma, -slopes, nu, *_student_table(nu))
    return total, by_value, scores[:-1] + np.outer(nu_slopes, scores[-1])


@lru_cache(maxsize=8)
def _student_table(dof: float) -> tuple[np.ndarray, float, float]:
    d = dof + 1
    constant = math.exp(-betaln(0.5, d / 2))
    constant_slope = float(digamma((d + 1) / 2) - digamma(d / 2)) / 2
    series, slope = _student_series(d)
    table = constant / d * np.array([series, slope + series * (constant_slope - 1 / d)])
    return table, constant, constant_slope
