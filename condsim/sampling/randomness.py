"""Every task has a random stream of its own, so the draws do not depend on who runs it, or when."""

from enum import IntEnum

import numpy as np

from condsim.core.checks import whole_number


class Stream(IntEnum):
    START = 0
    BURN_IN = 1
    PARTITIONS = 2
    FIELDS = 3
    LESSON = 4
    AREAS = 5
    DESIGN = 6


def stream(seed: int, purpose: Stream, *index: int) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(purpose, *index))))


def settle_seed(seed: int | None) -> int:
    """The seed as given, or a fresh one short enough to write down."""
    return int(np.random.default_rng().integers(2**31)) if seed is None else whole_number(seed, "The seed", 0)
