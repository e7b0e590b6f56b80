"""Extending a storm from a few sites to all of them, by kriging one unconditional field.

A storm is known at its anchor and at some neighbours. With α = C⁻¹(G − G⁰) at the neighbours, where G⁰ comes from
a fresh field X, its deviation anywhere is G⁰(s) + Σ α_n C(s, n). Since C is linear in the semivariogram, this is

    f(s) = constant + scale · X(s) + Σ weight_n γ(s, n),    n running over the anchor and the neighbours,

so one table of γ serves every storm.
"""

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.models import laws
from condsim.sampling.compiled import light_routine, routine
from condsim.sampling.fields.layout import Gamma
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


@routine
def complete_below(
    storm: Floats,
    constant: float,
    scale: float,
    weights: Floats,
    known: Integers,
    anchor: int,
    gamma: Gamma,
    ceiling: Floats,
) -> bool:
    """Turn the field into the storm, and say whether it stays below the ceiling.

    The lattice is done row by row outwards from the anchor, so that a failure shows early.
    """
    rows, table, lag, columns = gamma
    points, count, flat_rows = len(rows), len(known), rows.ravel()
    # Along a lattice row, each site's γ is one stretch of `rows` (kind 0) or of `table` (kind 1).
    offsets, sorted_weights = np.empty((2, count + 1), np.int64), np.empty((2, count + 1))
    found = np.zeros(2, np.int64)
    for n in range(count + 1):
        site = known[n] if n < count else anchor
        kind = int(site >= points)
        offsets[kind, found[kind]] = len(table) // 2 - lag[site] if kind else site * len(storm)
        sorted_weights[kind, found[kind]] = weights[n]
        found[kind] += 1

    lattice_rows, own_row = (len(storm) - points) // columns, max(anchor - points, 0) // columns
    for step in range(1, 2 * lattice_rows):
        row = own_row + (step // 2 if step % 2 else -(step // 2))
        if 0 <= row < lattice_rows:
            start = points + row * columns
            part = storm[start : start + columns]
            for i in range(columns):
                part[i] = constant + scale * part[i]
            _add_stretches(part, flat_rows, start, offsets[0], sorted_weights[0], found[0])
            _add_stretches(part, table, np.int64(lag[start]), offsets[1], sorted_weights[1], found[1])
            if _passes(part, ceiling[start:]):
                return False

    part = storm[:points]
    for i in range(points):
        part[i] = constant + scale * part[i]
    _add_stretches(part, flat_rows, 0, offsets[0], sorted_weights[0], found[0])
    for n in range(count + 1):
        site = known[n] if n < count else anchor
        if site >= points:
            for i in range(points):
                part[i] += weights[n] * rows[i, site]
    return not _passes(part, ceiling)


@light_routine
def _add_stretches(
    target: Floats, source: Floats, shift: int | np.int64, offsets: Integers, weights: Floats, count: int
) -> None:
    """target[i] += Σ weights[n] · source[shift + offsets[n] + i], four terms to each pass over the target."""
    for n in range(0, count - 3, 4):
        a, b, c, d = (
            shift + offsets[n],
            shift + offsets[n + 1],
            shift + offsets[n + 2],
            shift + offsets[n + 3],
        )
        wa, wb, wc, wd = weights[n], weights[n + 1], weights[n + 2], weights[n + 3]
        for i in range(len(target)):  # unsigned indices need no wrap-around test, so the loop vectorises
            first = wa * source[np.uint64(a + i)] + wb * source[np.uint64(b + i)]
            target[i] += first + wc * source[np.uint64(c + i)] + wd * source[np.uint64(d + i)]
    for n in range(count - count % 4, count):
        a, wa = shift + offsets[n], weights[n]
        for i in range(len(target)):
            target[i] += wa * source[np.uint64(a + i)]


@light_routine
def _passes(values: Floats, ceiling: Floats) -> bool:
    above = 0
    for i in range(len(values)):
        above += values[i] > ceiling[i]
    return above > 0
