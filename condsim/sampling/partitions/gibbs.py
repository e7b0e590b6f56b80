"""The paper's random-scan Gibbs sampler on partitions (its section 3)."""

import numpy as np

from condsim.core.checks import Floats
from condsim.sampling.partitions.blocks import BlockWeights, blocks_of, labels_of
from condsim.sampling.partitions.conditions import UNKNOWN, Conditions
from condsim.sampling.partitions.method import ChainState, PartitionMethod, Segment

MOST_STATIONS = 100


class Gibbs(PartitionMethod):
    name = "gibbs"

    def __init__(self, gamma: Floats, y: Floats, nu: float, conditions: Conditions | None = None) -> None:
        super().__init__(gamma, y, nu, conditions)
        self.weights = BlockWeights(gamma, y, nu, points=2048 if len(y) <= 10 else 512)

    def sweep_seconds(self, storms: float, particles: int) -> float:
        stations = len(self.y)
        return 3e-6 * stations * storms + (0.0 if stations <= 10 else 4e-6 * stations**2 * storms)

    def advance(
        self, state: ChainState, count: int, thin: int, rng: np.random.Generator, with_storms: bool
    ) -> Segment:
        stations, blocks = len(self.y), blocks_of(state.labels)
        labels = np.empty((count, stations), dtype=np.int16)
        free = np.flatnonzero(self.conditions.known == UNKNOWN)
        for draw in range(count):
            for station in rng.choice(free, thin * len(free)).tolist():
                blocks = self._reallocate(blocks, 1 << station, rng)
            labels[draw] = labels_of(blocks, stations)
        storms = self.weights.draw_storms(labels, rng) if with_storms else None
        return Segment(labels, storms, ChainState(labels[-1]))

    def _reallocate(self, blocks: list[int], bit: int, rng: np.random.Generator) -> list[int]:
        """Join the station to block B, or to none, with probability ∝ w(B + station) / w(B).

        The choice is the largest log weight plus Gumbel noise, so an option whose ceiling
        already loses needs no integral.
        """
        options = options_for(blocks, bit)
        best, chosen = -np.inf, 0
        for index, noise in enumerate(rng.gumbel(size=len(options)).tolist()):
            offset, joined = noise - self.weights.log_weight(options[index]), options[index] | bit
            if self.weights.log_ceiling(joined) + offset > best:
                score = self.weights.log_weight(joined) + offset
                if score > best:
                    best, chosen = score, index
        options[chosen] |= bit
        return [block for block in options if block]


def options_for(blocks: list[int], bit: int) -> list[int]:
    """The blocks that a station may join, once taken out: its own first, and the empty one among them."""
    own = next(block for block in blocks if block & bit) ^ bit
    return [own, *(block for block in blocks if not block & bit), *([0] if own else [])]
