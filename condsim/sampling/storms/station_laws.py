"""What the augmented chain needs to know of the stations, computed once."""

from typing import NamedTuple

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.models import laws
from condsim.sampling.fields.base import Matrix
from condsim.sampling.fields.triangles import pack
from condsim.sampling.precision import may_round_means


class StationLaws(NamedTuple):
    """A storm f with scale s has the log intensity −f'·precision·f / (2s²) + linear'·f, up to a constant.

    `field_factor` is the packed factor of the Gaussian field at the stations, and `storm_factor` that of a
    storm anchored at station 0. `rounded` is the precision in single precision, or empty where that would not do.
    """

    y: Floats
    nu: float
    gamma: Floats
    precision: Floats
    linear: Floats
    field_factor: Floats
    storm_factor: Floats
    rounded: Matrix


def anchored_at(gamma: Floats, anchor: int, nu: float) -> tuple[Integers, Floats]:
    """The other stations, and the covariance there of a storm anchored at this one."""
    others = np.delete(np.arange(len(gamma)), anchor)
    away, between = gamma[anchor, others], np.delete(np.delete(gamma, anchor, 0), anchor, 1)
    return others, laws.anchored_covariance(away[:, None], away, between, nu)


def station_laws(gamma: Floats, y: Floats, nu: float) -> StationLaws:
    count, decay = len(y), laws.anchor_decay(nu)
    # The deviation G from a storm anchored at station 0 is difference · f + (1 − decay) γ.
    others, covariance = anchored_at(gamma, 0, nu)
    difference = np.column_stack([decay * gamma[0, others] - 1, np.eye(count - 1)])
    solved = np.linalg.solve(covariance, difference)
    precision = difference.T @ solved
    precision[0, 0] += decay
    linear = -(1 - decay) * (np.eye(count)[0] + gamma[0, others] @ solved)
    field = laws.field_covariance(gamma[0, :, None], gamma[0], gamma, gamma[0].mean() or 1.0, nu)
    precision = (precision + precision.T) / 2

    return StationLaws(
        y=np.array(y),
        nu=nu,
        gamma=np.array(gamma, order="C"),
        precision=precision,
        linear=linear,
        field_factor=pack(np.linalg.cholesky(field)),
        storm_factor=pack(np.linalg.cholesky(covariance)),
        rounded=precision[: count if may_round_means(gamma, y, nu, precision) else 0].astype(np.float32),
    )
