"""Step 2: storms known at all the stations are extended to the targets, all with one factorisation."""

from collections.abc import Iterator

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.models import laws
from condsim.sampling.compiled import dot, kernel, light_routine
from condsim.sampling.fields.base import FieldSupply
from condsim.sampling.fields.layout import Layout
from condsim.sampling.fields.triangles import pack, solve_lower
from condsim.sampling.storms.completion import completion_weights
from condsim.sampling.storms.station_laws import anchored_at


class StormExtender:
    def __init__(self, layout: Layout) -> None:
        count, self.nu = layout.stations, layout.model.nu
        self._rows = layout.gamma.rows[:count]
        # The last station is the anchor, which puts the weights in the stations' order.
        others, covariance = anchored_at(self._rows[:, :count], count - 1, self.nu)
        self._others, self._factor = others.astype(np.int32), pack(np.linalg.cholesky(covariance))

    def extend(self, storms: Floats, supply: FieldSupply, rng: np.random.Generator) -> Iterator[Floats]:
        """The storms at every site, a few at a time."""
        while len(storms):
            fields = supply.peek(len(storms))[: len(storms)]
            count = len(fields)
            supply.consume(count)
            weights = _weigh(storms[:count], fields, self._others, self._rows[-1], self._factor, self.nu, rng)
            fields += weights @ self._rows
            yield fields
            storms = storms[count:]


@kernel
def _weigh(
    storms: Floats,
    fields: Floats,
    others: Integers,
    away: Floats,
    factor: Floats,
    nu: float,
    rng: np.random.Generator,
) -> Floats:
    """Each storm's completion weights; its field becomes constant + scale · field."""
    anchor = len(others)
    weights, white = np.empty(storms.shape), np.empty(anchor)
    for j in range(len(storms)):
        level, field = storms[j, anchor], fields[j]
        for n in range(anchor):
            white[n] = storms[j, n] - laws.storm_mean(level, away[n], nu)
        solve_lower(factor, white, anchor)
        scale = laws.draw_scale(level * level + dot(white, white, anchor), anchor + 1, nu, rng)
        for n in range(anchor):
            white[n] /= scale
        constant = completion_weights(
            anchor, level, scale, others, away, factor, white, field, nu, weights[j]
        )
        for site in range(len(field)):
            field[site] = constant + scale * field[site]
    return weights


@kernel
def raise_maxima(top: Floats, source: Integers, storms: Floats, draws: Integers, labels: Integers) -> None:
    """Take storm j, labelled labels[j], into the maximum of draw draws[j]."""
    for j in range(len(storms)):
        raise_maximum(top[draws[j]], source[draws[j]], storms[j], labels[j])


@light_routine
def raise_maximum(top: Floats, source: Integers, storm: Floats, label: int) -> None:
    for site in range(len(storm)):
        # A choice would not vectorise.
        source[site] += np.int16(label - source[site]) * (storm[site] > top[site])
        top[site] = max(top[site], storm[site])
