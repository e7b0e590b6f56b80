"""What may be known of the stations besides, or instead of, their values: bounds, and which storm hit them."""

from typing import NamedTuple

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.sampling.compiled import light_routine

UNKNOWN = -1


class Conditions(NamedTuple):
    """Station i lies between lower[i] and upper[i] on the working scale; both are its value, if it has one.

    Stations share a storm if they share a label in `known`, and not if their labels differ.
    """

    lower: Floats
    upper: Floats
    known: Integers

    @staticmethod
    def of_values(y: Floats) -> "Conditions":
        return Conditions(np.array(y), np.array(y), np.full(len(y), UNKNOWN))

    @property
    def bounded(self) -> bool:
        return bool((self.lower < self.upper).any())

    @property
    def labelled(self) -> bool:
        return bool((self.known != UNKNOWN).any())

    def allows(self, members: Integers) -> bool:
        """Whether one storm may hit just the stations of this mask."""
        inside = self.known[members & (self.known != UNKNOWN)]
        return not len(inside) or ((inside == inside[0]).all() and inside[0] not in self.known[~members])


@light_routine
def bar_storms(known: Integers, owner: Integers, span: int, station: int, barred: Integers) -> bool:
    """Mark the storms that the first `span` stations' labels keep from a station; say if a new one may hit it."""
    for storm in range(len(barred)):
        barred[storm] = False
    if known[station] != UNKNOWN:
        for other in range(span):
            if other != station and known[other] == known[station]:
                for storm in range(len(barred)):
                    barred[storm] = storm != owner[other]
                return False
            if other != station and known[other] != UNKNOWN:
                barred[owner[other]] = True
    return True
