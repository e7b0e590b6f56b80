"""The conditional distribution function, for few stations and targets."""

import numpy as np
from numpy.typing import ArrayLike

from condsim.core import limits
from condsim.core.checks import Floats, float_array
from condsim.core.errors import InputError
from condsim.geo.grid import Grid
from condsim.margins.base import Margins
from condsim.models import Model, laws
from condsim.sampling.partitions.blocks import BlockWeights
from condsim.sampling.partitions.enumeration import MOST_STATIONS, PartitionSums
from condsim.simulation.batches import guarded
from condsim.simulation.columns import ByStation, Places
from condsim.simulation.simulation import Simulation

_MOST_TARGETS = 50
_POINTS = 8192


def conditional_cdf(
    model: Model,
    targets: Grid | Places,
    levels: ArrayLike,
    stations: Places | None = None,
    values: ByStation | None = None,
    *,
    margins: Margins | None = None,
) -> float:
    """The probability that no target is more extreme than its level, given the stations' values.

    This is exp{V(z) − V(z, a)} · N(z, a) / N(z), where V is the exponent measure, and N sums the products of
    block weights over the partitions of the stations. The integrals are good to about 0.001.

    Args:
        model: The dependence.
        targets: Up to 50 places, as for `simulate`.
        levels: One level for all the targets, or one for each, in the margins' units.
        stations: Up to 12 places. Without them the probability is unconditional.
        values: The stations' values, in the margins' units; by default the table's column `value`.
        margins: By default unit Fréchet.

    Returns:
        The probability.

    Examples:
        >>> model = condsim.BrownResnick(range=40, smooth=1)
        >>> round(condsim.conditional_cdf(model, [[10, 0]], 2.0, [[0, 0]], [1.5]), 2)
        0.71
    """
    problem = Simulation(model, targets, stations, values, margins=margins)
    event, wanted = problem.plan.event, problem.plan.site >= 0
    if event.conditions.bounded:
        raise InputError(
            "conditional_cdf needs a value at every station. Use simulate for stations with bounds."
        )
    limits.check_limit(len(event.y), MOST_STATIONS, "stations for conditional_cdf", "Use simulate.")
    limits.check_limit(int(wanted.sum()), _MOST_TARGETS, "targets for conditional_cdf", "Use simulate.")
    levels = float_array(levels, "The levels").ravel()
    if len(levels) not in (1, len(wanted)) or np.isnan(levels).any():
        raise InputError(f"Give one level for all the targets, or one for each of the {len(wanted)}.")
    z = problem.margins.frechet_unchecked(
        np.broadcast_to(levels, wanted.shape)[wanted], problem.plan.sites[wanted]
    )

    count, ceiling = len(event.y), np.full(len(problem.plan.layout.sites), np.inf)
    np.minimum.at(ceiling, problem.plan.site[wanted], z)
    if (ceiling <= 0).any() or (ceiling[:count] < event.z[event.distinct]).any():
        return 0.0
    y = np.concatenate([event.y, laws.to_working(ceiling[count:], model.nu)])
    binding = np.isfinite(y)
    if binding.sum() == count:
        return 1.0
    gamma = problem.plan.layout.gamma.rows[np.ix_(binding, binding)]
    joint = guarded(_log_mass, gamma, y[binding], count, model.nu)
    return min(
        1.0, float(np.exp(joint - guarded(_log_mass, gamma[:count, :count], event.y, count, model.nu)))
    )


def _log_mass(gamma: Floats, y: Floats, stations: int, nu: float) -> float:
    """log N − V, where sites past the stations lie outside every block."""
    weights = BlockWeights(gamma, y, nu, _POINTS)
    # V = Σ P(the storm through site i stays below the others) / z_i
    below = np.exp([weights.log_weight(1 << i) - weights.log_ceiling(1 << i) for i in range(len(y))])
    return PartitionSums(weights.log_weight, stations).log_total - float(
        (below / laws.from_working(y, nu)).sum()
    )
