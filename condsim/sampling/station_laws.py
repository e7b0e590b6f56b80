"""What the augmented chain needs to know of the stations, computed once."""

from typing import NamedTuple

import numpy as np

from condsim.checks import Floats, Integers
from condsim.models import laws
from condsim.sampling.triangles import binding_order, pack

_BIRTH_DEPTH = 48


class StationLaws(NamedTuple):
    """A storm f with scale s has the log intensity −f'·precision·f / (2s²) + linear'·f, up to a constant.

    For a new storm through station i, `binding[i]` are the stations that constrain it most, with the
    semivariogram `binding_gamma[i]` to i and the packed factor `binding_factor[i]`.
    `field_factor` is the packed factor of the Gaussian field at the stations.
    """

    y: Floats
    nu: float
    gamma: Floats
    precision: Floats
    linear: Floats
    field_factor: Floats
    binding: Integers
    binding_gamma: Floats
    binding_factor: Floats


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
    field = laws.field_covariance(gamma[0, :, None], gamma[0], gamma, gamma[0].mean(), nu)

    depth = min(count - 1, _BIRTH_DEPTH)
    binding, factors = np.empty((count, depth), np.int32), np.empty((count, depth * (depth + 1) // 2))
    for station in range(count):
        others, covariance = anchored_at(gamma, station, nu)
        slack = y[others] - laws.storm_mean(y[station], gamma[station, others], nu)
        typical_scale = y[station] / np.sqrt(nu + 1) if laws.is_student(nu) else 1.0
        order, factor, _ = binding_order(covariance, slack / typical_scale, depth)
        binding[station], factors[station] = others[order], pack(factor)
    return StationLaws(
        y=y,
        nu=nu,
        gamma=gamma,
        precision=(precision + precision.T) / 2,
        linear=linear,
        field_factor=pack(np.linalg.cholesky(field)),
        binding=binding,
        binding_gamma=np.take_along_axis(gamma, binding, axis=1),
        binding_factor=factors,
    )
