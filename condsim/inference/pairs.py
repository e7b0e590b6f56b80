"""The pairs of stations that enter a pairwise likelihood."""

from dataclasses import dataclass

import numpy as np

from condsim.core.errors import InputError
from condsim.geo.sites import SAME_PLACE_KM
from condsim.margins.sample import Sample, name_some


@dataclass(frozen=True)
class Pairs:
    """Row numbers of the two stations, and the lag between them in km."""

    first: np.ndarray
    second: np.ndarray
    dx: np.ndarray
    dy: np.ndarray

    def __len__(self) -> int:
        return self.first.size

    @property
    def distance(self) -> np.ndarray:
        return np.hypot(self.dx, self.dy)

    def take(self, which: np.ndarray) -> "Pairs":
        return Pairs(self.first[which], self.second[which], self.dx[which], self.dy[which])

    def thinned(self, count: int) -> "Pairs":
        """About ``count`` pairs with the same spread of distances."""
        if len(self) <= 2 * count:
            return self
        chosen = np.argsort(self.distance)[((np.arange(count) + 0.5) * len(self) / count).astype(int)]
        return self.take(np.sort(chosen))

    def partners(self, present: np.ndarray) -> np.ndarray:
        """How many pairs each (station, year) takes part in."""
        linked = np.zeros((len(present), len(present)))
        linked[self.first, self.second] = linked[self.second, self.first] = 1
        return (linked @ present) * present


def all_pairs(xy: np.ndarray) -> Pairs:
    first, second = np.triu_indices(len(xy), 1)
    return Pairs(first, second, xy[second, 0] - xy[first, 0], xy[second, 1] - xy[first, 1])


def usable_pairs(sample: Sample, cutoff: float | None) -> tuple[Pairs, list[str]]:
    """Pairs that share a year, lie apart, and are within the cut-off; with notes on what was dropped."""
    pairs, present = all_pairs(sample.xy), sample.present.astype(float)
    pairs = pairs.take((present @ present.T)[pairs.first, pairs.second] > 0)
    together, notes = pairs.distance < SAME_PLACE_KM, []
    if together.any():
        names = sample.sites.index
        twins = zip(names[pairs.first[together]], names[pairs.second[together]], strict=True)
        listed = name_some([f"{one} and {other}" for one, other in twins])
        notes.append(
            f"Stations at one place are not paired with each other: {listed}. Check their coordinates."
        )
        pairs = pairs.take(~together)
    if not len(pairs):
        raise InputError(
            "No two stations at different places have a year in common, so there is no dependence to fit. "
            "Add stations whose records overlap."
        )
    if cutoff is not None:
        nearest = pairs.distance.min()
        if cutoff < nearest:
            raise InputError(
                f"No pair of stations lies within the cutoff of {cutoff:g} km; the closest are "
                f"{nearest:.3g} km apart. Raise the cutoff or leave it out."
            )
        pairs = pairs.take(pairs.distance <= cutoff)
    return pairs, notes
