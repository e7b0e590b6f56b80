"""Step 3: the storms that hit no station, by screened extremal functions.

Following Dombry, Engelke and Oesting (2016), each target in turn runs through the Poisson points above its current
maximum. The storm through such a point is kept only if it stays below the maximum at every earlier site, the
stations first among them. Nothing is truncated. A proposal is drawn at a few earlier sites first, where nearly all
fail; only a survivor costs a whole field.
"""

from typing import NamedTuple

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.models import laws
from condsim.sampling.background.screening import Screen, add_factor_row
from condsim.sampling.background.survivors import WIDE, Stretches, complete_below
from condsim.sampling.compiled import copy, kernel
from condsim.sampling.fields.layout import Gamma, gamma_between
from condsim.sampling.fields.triangles import row_start
from condsim.sampling.storms.completion import completion_weights
from condsim.sampling.storms.extension import raise_maximum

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
    stations: int,
    fields: Floats,
    screen: Screen,
    gamma: Gamma,
    stretches: Stretches,
    nu: float,
    most_proposals: int,
    rng: np.random.Generator,
) -> int:
    """Raise `top` until its draws are finished or the fields run out, and return how many fields were used.

    Each field that is used is overwritten by its storm.
    """
    (cursor, last_arrival, ceiling, labels), (rows, table, lag) = progress, gamma
    order, neighbours, counts, stored_away, stored_factors, stored = screen
    depth, used = neighbours.shape[1], 0
    factor, weights = np.empty(row_start(depth)), np.empty(depth + 1)
    white, away = np.empty(depth), np.empty(depth)
    rounded, starts = np.empty(depth + 1, stretches.values.dtype), np.empty((2, depth + 1), np.int64)
    sums = np.empty(max(stretches.points, stretches.columns) + WIDE, stretches.values.dtype)
    draw, t, proposals, arrival = cursor[0], cursor[1], cursor[2], last_arrival[0]
    while draw < len(top) and used < len(fields) and proposals < most_proposals:
        if t == len(order):
            draw, t = draw + 1, 0
            continue
        if t == 0:
            ceiling[:] = np.inf
            copy(ceiling, top[draw], stations)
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
            white[n], deviation = rng.standard_normal(), 0.0
            if n < stored:
                away[n] = stored_away[t, n]
                for m in range(n + 1):
                    deviation += stored_factors[t, np.uint64(start + m)] * white[m]
            else:
                away[n] = gamma_between(rows, table, lag, site, neighbour)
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
        if len(known) <= stored:
            copy(factor, stored_factors[t], row_start(len(known)))
        constant = completion_weights(site, level, scale, known, away, factor, white, storm, nu, weights)
        terms = rounded[: len(known) + 1]
        for n in range(len(terms)):
            other = known[n] if n < len(known) else site
            starts[0, n], starts[1, n] = stretches.starts[0, other], stretches.starts[1, other]
            terms[n] = weights[n] / scale
        if complete_below(storm, constant, scale, terms, starts, site, stretches, ceiling, sums):
            storm[site] = level
            raise_maximum(top[draw], source[draw], storm, labels[draw])
            labels[draw] = min(labels[draw] + 1, _MOST_LABELS)
    cursor[0], cursor[1], cursor[2], last_arrival[0] = draw, t, proposals, arrival
    return used
