"""Independent partitions for few stations, from all 2^k − 1 block weights."""

from collections.abc import Callable

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.sampling.partitions.blocks import BlockWeights, labels_of
from condsim.sampling.partitions.conditions import Conditions
from condsim.sampling.partitions.method import ChainState, PartitionMethod, Segment

MOST_STATIONS = 12


class PartitionSums:
    """N(S) = Σ over partitions of S of the product of block weights = Σ_{B ∋ min S} w(B) N(S − B)."""

    def __init__(self, log_weight_of: Callable[[int], float], stations: int) -> None:
        log_weight = np.array([log_weight_of(block) for block in range(1 << stations)])
        log_sum = np.zeros(1 << stations)
        self.first_blocks: dict[int, tuple[Integers, Floats]] = {}
        for subset in range(1, 1 << stations):
            blocks = np.array([subset & -subset])
            for station in range(stations):
                if (subset & (subset - 1)) >> station & 1:
                    blocks = np.concatenate([blocks, blocks | 1 << station])
            terms = log_weight[blocks] + log_sum[subset ^ blocks]
            if terms.max() == -np.inf:  # the subset cuts through a known storm
                log_sum[subset] = -np.inf
                continue
            cumulative = np.exp(terms - terms.max()).cumsum()
            log_sum[subset] = terms.max() + np.log(cumulative[-1])
            self.first_blocks[subset] = blocks, cumulative / cumulative[-1]
        self.log_total = float(log_sum[-1])


class Enumeration(PartitionMethod):
    name = "exact"
    independent = True

    def __init__(self, gamma: Floats, y: Floats, nu: float, conditions: Conditions | None = None) -> None:
        super().__init__(gamma, y, nu, conditions)
        self._weights = BlockWeights(gamma, y, nu, points=2048)
        self._sums = PartitionSums(self._log_weight, len(y))

    def advance(
        self, state: ChainState, count: int, thin: int, rng: np.random.Generator, with_storms: bool
    ) -> Segment:
        labels = np.array([self._draw(rng) for _ in range(count)], dtype=np.int16)
        return Segment(labels, self._weights.draw_storms(labels, rng) if with_storms else None, state)

    def _log_weight(self, block: int) -> float:
        allowed = self.conditions.allows(self._weights.members(block))
        return self._weights.log_weight(block) if allowed else -np.inf

    def _draw(self, rng: np.random.Generator) -> list[int]:
        left, chosen = (1 << len(self.y)) - 1, []
        while left:
            blocks, cumulative = self._sums.first_blocks[left]
            chosen.append(int(blocks[cumulative.searchsorted(rng.random(), side="right")]))
            left ^= chosen[-1]
        return labels_of(chosen, len(self.y))
