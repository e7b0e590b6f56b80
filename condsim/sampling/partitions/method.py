"""Step 1: the interface that the three ways of drawing partitions share."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.sampling.partitions.conditions import Conditions


class ChainState(NamedTuple):
    """A partition and, for a chain that carries them, its storms at the stations.

    `particles` is how many particles the chain's whole-state move uses; 0 leaves that move out.
    """

    labels: Integers
    storms: Floats | None = None
    particles: int = 0


class Segment(NamedTuple):
    """Successive draws of one chain. `storms` has a row for each storm of each draw, in label order.

    `traces` are (statistic, sweep), or None if the labels are all there is to judge; see `diagnostics`.
    """

    labels: Integers
    storms: Floats | None
    state: ChainState
    traces: Floats | None = None


class PartitionMethod(ABC):
    """Draws partitions of stations with semivariogram matrix `gamma` and working-scale values `y`.

    Where the `conditions` give a station only bounds, `y` is the value from which its chains start.
    """

    name: str
    independent = False
    # The efforts among which the burn-in chooses, least first.
    particle_counts: tuple[int, ...] = (0,)

    def __init__(self, gamma: Floats, y: Floats, nu: float, conditions: Conditions | None = None) -> None:
        self.gamma, self.y, self.nu = gamma, y, nu
        self.conditions = conditions or Conditions.of_values(y)

    def start(self, labels: Integers) -> ChainState:
        return ChainState(labels)

    def sweep_seconds(self, storms: float, particles: int) -> float:
        """A rough cost from sizes alone. Budgets use it, not a clock, so that a seed fixes the draws."""
        return 0.0

    def burn_in_seconds(self) -> float:
        """One chain's budget, in those seconds."""
        return 60.0

    @abstractmethod
    def advance(
        self, state: ChainState, count: int, thin: int, rng: np.random.Generator, with_storms: bool
    ) -> Segment:
        """`count` draws, `thin` sweeps apart."""
