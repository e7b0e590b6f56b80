"""The paper's weights of blocks of stations. A block is a bit mask: bit i stands for station i."""

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.models.conditioning import KnownStorm
from condsim.sampling.partitions.orthant import Orthant


class BlockWeights:
    """w(B) = λ(y_B) · P(the storm through y_B stays below y elsewhere), on the working scale, cached."""

    def __init__(self, gamma: Floats, y: Floats, nu: float, points: int) -> None:
        self._gamma, self._y, self.nu, self._points = gamma, y, nu, points
        self._ceilings: dict[int, float] = {}
        self._weights: dict[int, float] = {0: 0.0}
        self._orthants: dict[int, Orthant] = {}

    def log_weight(self, block: int) -> float:
        if block not in self._weights:
            storm, free = self._storm(block)
            below = (
                Orthant(storm.law_at(free), self._y[free]).log_probability(self._points) if len(free) else 0.0
            )
            self._weights[block] = storm.log_intensity + min(below, 0.0)
        return self._weights[block]

    def log_ceiling(self, block: int) -> float:
        """An upper bound on the log weight that needs no integral."""
        if block not in self._ceilings:
            self._ceilings[block] = self._storm(block)[0].log_intensity
        return self._ceilings[block]

    def draw_storms(self, labels: Integers, rng: np.random.Generator) -> Floats:
        """The storms of each partition in turn, at all the stations: one row a storm."""
        rows: dict[int, list[int]] = {}
        blocks = [block for partition in labels for block in blocks_of(partition)]
        for row, block in enumerate(blocks):
            rows.setdefault(block, []).append(row)
        storms = np.tile(self._y, (len(blocks), 1))
        for block, chosen in rows.items():
            free = np.flatnonzero(~self.members(block))
            if len(free):
                if block not in self._orthants:
                    self._orthants[block] = Orthant(self._storm(block)[0].law_at(free), self._y[free])
                storms[np.ix_(np.array(chosen), free)] = self._orthants[block].draw(len(chosen), rng)
        return storms

    def members(self, block: int) -> Integers:
        return np.array([block >> i & 1 for i in range(len(self._y))], dtype=bool)

    def _storm(self, block: int) -> tuple[KnownStorm, Integers]:
        members = self.members(block)
        storm = KnownStorm(self._gamma, np.flatnonzero(members), self._y[members], self.nu)
        return storm, np.flatnonzero(~members)


def blocks_of(labels: Integers) -> list[int]:
    blocks = [0] * (int(labels.max(initial=-1)) + 1)
    for station, label in enumerate(labels.tolist()):
        blocks[label] |= 1 << station
    return blocks


def labels_of(blocks: list[int], stations: int) -> list[int]:
    """Labels from 0, in order of first appearance."""
    labels = [0] * stations
    for label, block in enumerate(sorted(filter(None, blocks), key=lambda block: block & -block)):
        for station in range(stations):
            if block >> station & 1:
                labels[station] = label
    return labels
