"""Step 3: the storms that hit no station, by screened extremal functions.

Following Dombry, Engelke and Oesting (2016), each target in turn runs through the Poisson points above its current
maximum. The storm through such a point is kept only if it stays below the maximum at every earlier site, the
stations first among them. Nothing is truncated. A proposal is drawn at a few earlier sites first, where nearly all
fail; only a survivor costs a whole field.
"""

from typing import NamedTuple

import numpy as np

from condsim.checks import Floats, Integers
from condsim.models import laws
from condsim.sampling.compiled import add_multiple, copy, kernel, routine
from condsim.sampling.completion import completion_weights
from condsim.sampling.layout import Gamma, gamma_between
from condsim.sampling.screening import Screen, add_factor_row
from condsim.sampling.storms import raise_maximum
from condsim.sampling.triangles import row_start

_MOST_LABELS = np.iinfo(np.int16).max


class Progress(NamedTuple):
    """Where a batch stands, so that the kernel can stop for more fields and go on.

    `cursor` holds the draw, the position in the order, and the proposals so far; `arrival` is the last Poisson
    arrival at that target; `ceiling` is the maximum at settled sites and infinite elsewhere; `labels` is each
    draw's next label.
    """

    cursor: Integers
    arrival: Floats
    ceiling: Floats
    labels: Integers


@kernel
def add_background(
    top: Floats,
    source: Integers,
    progress: Progress,
    y: Floats,
    fields: Floats,
    screen: Screen,
    gamma: Gamma,
    nu: float,
    most_proposals: int,
    rng: np.random.Generator,
) -> int:
    """Raise `top` until its draws are finished or the fields run out, and return how many fields were used.

    Each field that is used is overwritten by its storm.
    """
    (cursor, last_arrival, ceiling, labels), (rows, table, lag, _) = progress, gamma
    order, neighbours, counts, stored_factors, stored = screen
    depth, used = neighbours.shape[1], 0
    factor, weights = np.empty(row_start(depth)), np.empty(depth + 1)
    white, away = np.empty(depth), np.empty(depth)
    draw, t, proposals, arrival = cursor[0], cursor[1], cursor[2], last_arrival[0]
    while draw < len(top) and used < len(fields) and proposals < most_proposals:
        if t == len(order):
            draw, t = draw + 1, 0
            continue
        if t == 0:
            ceiling[:] = np.inf
            copy(ceiling, y, len(y))
        site = order[t]
        arrival += rng.standard_exponential()
        level = laws.to_working(1.0 / arrival, nu)
        if not level > top[draw, site]:
            ceiling[site] = top[draw, site]
            t, arrival = t + 1, 0.0
            continue

        proposals += 1
        scale, survives = laws.draw_scale(level * level, 1, nu, rng), True
        for n in range(counts[t]):
            neighbour, start = neighbours[t, n], row_start(n)
            away[n] = gamma_between(rows, table, lag, site, neighbour)
            white[n], deviation = rng.standard_normal(), 0.0
            if n < stored:
                for m in range(n + 1):
                    deviation += stored_factors[t, np.uint64(start + m)] * white[m]
            else:
                if n == stored:
                    copy(factor, stored_factors[t], start)
                add_factor_row(factor, n, site, neighbours[t], gamma, nu, away)
                for m in range(n + 1):
                    deviation += factor[np.uint64(start + m)] * white[m]
            if laws.storm_mean(level, away[n], nu) + scale * deviation > ceiling[neighbour]:
                survives = False
                break
        if not survives:
            continue

        known, storm = neighbours[t, : counts[t]], fields[used]
        used += 1
        whole_factor = stored_factors[t] if len(known) <= stored else factor
        constant = completion_weights(
            site, level, scale, known, away, whole_factor, white, storm, nu, weights
        )
        if _complete(storm, constant, scale, weights, known, site, gamma, ceiling):
            storm[site] = level
            raise_maximum(top[draw], source[draw], storm, labels[draw])
            labels[draw] = min(labels[draw] + 1, _MOST_LABELS)
    cursor[0], cursor[1], cursor[2], last_arrival[0] = draw, t, proposals, arrival
    return used


@routine
def _complete(
    storm: Floats,
    constant: float,
    scale: float,
    weights: Floats,
    known: Integers,
    anchor: int,
    gamma: Gamma,
    ceiling: Floats,
) -> bool:
    """Turn the field into the storm, in lattice rows outwards from the anchor; stop at one that passes the ceiling."""
    rows, table, lag, columns = gamma
    points, count = len(rows), len(known)
    lattice_rows = (len(storm) - points) // columns
    own_row = max(anchor - points, 0) // columns
    for step in range(1, 2 * lattice_rows):
        row = own_row + (step // 2 if step % 2 else -(step // 2))
        if 0 <= row < lattice_rows:
            start = points + row * columns
            part, centre = storm[start : start + columns], len(table) // 2 + lag[start]
            for i in range(columns):
                part[i] = constant + scale * part[i]
            for n in range(count + 1):
                site, weight = known[n] if n < count else anchor, weights[n]
                if site < points:
                    for i in range(columns):
                        part[i] += weight * rows[site, np.uint64(start + i)]
                else:
                    offset = centre - lag[site]
                    for i in range(columns):
                        part[i] += weight * table[np.uint64(offset + i)]
            if _passes(part, ceiling[start:]):
                return False

    part = storm[:points]
    for i in range(points):
        part[i] = constant + scale * part[i]
    for n in range(count + 1):
        site = known[n] if n < count else anchor
        if site < points:
            add_multiple(part, weights[n], rows[site], points)
        else:
            for i in range(points):
                part[i] += weights[n] * rows[i, site]
    return not _passes(part, ceiling)


@routine
def _passes(values: Floats, ceiling: Floats) -> bool:
    above = 0
    for i in range(len(values)):
        above += values[i] > ceiling[i]
    return above > 0
