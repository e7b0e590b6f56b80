"""Step 1: the interface that the three ways of drawing partitions share."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from condsim.core.checks import Floats, Integers


class ChainState(NamedTuple):
    """A partition and, for a chain that carries them, its storms at the stations.

    `particles` is how many particles the chain's whole-state move uses; 0 leaves that move out.
    """

    labels: Integers
    storms: Floats | None = None
    particles: int = 0


class Segment(NamedTuple):
    """Successive draws of one chain. `storms` has a row for each storm of each draw, in label order."""

    labels: Integers
    storms: Floats | None
    state: ChainState


class PartitionMethod(ABC):
    """Draws partitions of stations with semivariogram matrix `gamma` and working-scale values `y`."""

    name: str
    independent = False
    # The efforts among which the burn-in chooses, least first.
    particle_counts: tuple[int, ...] = (0,)

    def __init__(self, gamma: Floats, y: Floats, nu: float) -> None:
        self.gamma, self.y, self.nu = gamma, y, nu

    def start(self, labels: Integers) -> ChainState:
        return ChainState(labels)

    def sweep_seconds(self, storms: float, particles: int) -> float:
        """A rough cost from sizes alone. Budgets use it, not a clock, so that a seed fixes the draws."""
        return 0.0

    def burn_in_seconds(self) -> float:
        """One chain's budget, in those seconds."""
        return 40.0

    @abstractmethod
    def advance(
        self, state: ChainState, count: int, thin: int, rng: np.random.Generator, with_storms: bool
    ) -> Segment:
        """`count` draws, `thin` sweeps apart."""
