"""The law of a storm through one known point, for NumPy and for compiled kernels alike.

On its working scale, a storm with the value y at an anchor site a is

    f(s) = storm_mean(y, γ_as) + scale · G(s),

where γ is the semivariogram of the model's Gaussian field X, and G is X with its value at a taken out.
A model selects its family by one number, `nu`: LOG_NORMAL as in Brown–Resnick (y = log z, scale 1), or the
degrees of freedom of extremal-t (y = z^(1/ν), γ = 1 − ρ, scale y/√χ²(ν + 1)).
"""

from typing import Any

import numpy as np
from numba.extending import register_jitable
from scipy.special import ndtr, stdtr

LOG_NORMAL = 0.0


@register_jitable
def is_student(nu: float) -> bool:
    return nu != LOG_NORMAL


@register_jitable
def to_working(z: Any, nu: float) -> Any:
    if nu == 1.0:
        return z
    return z ** (1.0 / nu) if is_student(nu) else np.log(z)


def from_working(y: Any, nu: float) -> Any:
    """Unit Fréchet values; the negative part of an extremal-t storm counts as 0."""
    return np.maximum(y, 0.0) ** nu if is_student(nu) else np.exp(y)


@register_jitable
def log_single_intensity(y: Any, nu: float) -> Any:
    """The intensity z⁻² of one value, on the working scale."""
    return np.log(nu) - (nu + 1.0) * np.log(np.abs(y)) if is_student(nu) else -y


@register_jitable
def storm_slope(y: float, nu: float) -> float:
    """How fast the storm's mean falls with the semivariogram from its anchor."""
    return y if is_student(nu) else 1.0


@register_jitable
def storm_mean(y: float, gamma: Any, nu: float) -> Any:
    return y - storm_slope(y, nu) * gamma


@register_jitable
def anchor_decay(nu: float) -> float:
    """The number b in G(s) = X(s) − (1 − b γ_as) X(a)."""
    return 1.0 if is_student(nu) else 0.0


@register_jitable
def anchored_covariance(gamma_as: Any, gamma_at: Any, gamma_st: Any, nu: float) -> Any:
    """Cov{G(s), G(t)}."""
    return gamma_as + gamma_at - gamma_st - anchor_decay(nu) * gamma_as * gamma_at


@register_jitable
def draw_scale(square: float, known: int, nu: float, rng: np.random.Generator) -> float:
    """A storm's scale given `known` values with quadratic form `square` (y² for one value)."""
    return np.sqrt(square / rng.chisquare(nu + known)) if is_student(nu) else 1.0


def extremal_coefficient(gamma: Any, nu: float) -> Any:
    if is_student(nu):
        return 2 * stdtr(nu + 1, np.sqrt((nu + 1) * gamma / (2 - gamma)))
    return 2 * ndtr(np.sqrt(gamma / 2))


def field_covariance(gamma_so: Any, gamma_to: Any, gamma_st: Any, level: float, nu: float) -> Any:
    """Cov{X(s), X(t)}. Brown–Resnick's field is tied to any origin o, where it has any variance `level`."""
    return 1.0 - gamma_st if is_student(nu) else gamma_so + gamma_to - gamma_st + level
