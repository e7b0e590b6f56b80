"""Extending a storm from a few sites to all of them, by kriging one unconditional field.

A storm is known at its anchor and at some neighbours. With α = C⁻¹(G − G⁰) at the neighbours, where G⁰ comes from
a fresh field X, its deviation anywhere is G⁰(s) + Σ α_n C(s, n). Since C is linear in the semivariogram, this is

    f(s) = constant + scale · X(s) + Σ weight_n γ(s, n),    n running over the anchor and the neighbours,

so one table of γ serves every storm.
"""

from condsim.core.checks import Floats, Integers
from condsim.models import laws
from condsim.sampling.compiled import light_routine
from condsim.sampling.fields.triangles import solve_lower, solve_upper


@light_routine
def completion_weights(
    anchor: int,
    level: float,
    scale: float,
    neighbours: Integers,
    gamma: Floats,
    factor: Floats,
    white: Floats,
    field: Floats,
    nu: float,
    weights: Floats,
) -> float:
    """Fill `weights` (the neighbours', then the anchor's) and return the constant.

    The storm is `level` at the anchor; at the neighbours, whose semivariogram to the anchor is `gamma`,
    its deviation is G = factor · white.
    """
    count, decay = len(neighbours), laws.anchor_decay(nu)
    for n in range(count):
        weights[n] = field[neighbours[n]] - (1.0 - decay * gamma[n]) * field[anchor]
    solve_lower(factor, weights, count)
    for n in range(count):
        weights[n] = white[n] - weights[n]
    solve_upper(factor, weights, count)
    total = weighted = 0.0
    for n in range(count):
        total += weights[n]
        weighted += weights[n] * gamma[n]
        weights[n] *= -scale
    weights[count] = scale * (total + decay * (field[anchor] - weighted)) - laws.storm_slope(level, nu)
    return level + scale * (weighted - field[anchor])
