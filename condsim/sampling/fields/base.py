"""Unconditional Gaussian fields at all the sites: what the generators share."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from condsim.core.checks import Floats
from condsim.sampling.fields.layout import Layout

Matrix = NDArray[Any]


class FieldGenerator(ABC):
    """`seconds` is a rough cost of one field, from sizes alone, and `finest` the variance of its finest detail.

    `bulk` is how many are best made at once; up to `together` of them cost no more than one.
    """

    seconds: float
    finest: float
    bulk: int
    together = 1
    dtype: type

    @abstractmethod
    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Independent fields (count, sites)."""


def finest_between(layout: Layout) -> float:
    """The least semivariogram between two points."""
    count = len(layout.points)
    return float(layout.gamma.rows[:, :count][np.triu_indices(count, 1)].min(initial=np.inf))


def residual_factor(covariance: Floats, scale: float) -> Floats:
    """F with F'F = covariance, which is singular where a station sits on a cell.

    Raises LinAlgError if it is negative by more than the rounding of entries of size `scale`.
    """
    values, vectors = np.linalg.eigh(covariance)
    if values.size and values[0] < -1e-7 * scale:
        raise np.linalg.LinAlgError("the stations' residual covariance is not positive")
    return (vectors * np.sqrt(np.maximum(values, 0.0))).T


class FieldSupply:
    """Makes a batch's fields in bulk, and hands them out as they are needed."""

    def __init__(self, generator: FieldGenerator, rng: np.random.Generator) -> None:
        self._generator, self._rng = generator, rng
        self._stock = np.empty((0, 0))
        self.used = 0

    def peek(self, expected: float) -> Floats:
        """At least one field, given a guess of how many more the batch needs."""
        if not len(self._stock):
            count = int(min(max(expected, 1), self._generator.bulk))
            self._stock = self._generator.draw(count + -count % self._generator.together, self._rng)
        return self._stock

    def consume(self, count: int) -> None:
        self._stock = self._stock[count:]
        self.used += count
