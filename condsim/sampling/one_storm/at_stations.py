"""One storm's values at the stations where only bounds are known: a truncated normal or Student vector."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve

from condsim.core.checks import Floats, Integers
from condsim.models import laws
from condsim.models.conditioning import FreeLaw, KnownStorm
from condsim.sampling.one_storm.boxed_normal import glide, sweep
from condsim.sampling.partitions.chains import CHAINS
from condsim.sampling.partitions.diagnostics import R_HAT_LIMIT, Diagnostics, worst_diagnostics

_PILOT_STEPS = 120
_MOST_PILOT_WORK = 400_000  # steps times bounded stations, for one chain
_MOST_PILOT_STEPS = 4000
_MOST_THINNING = 30


class Settled(NamedTuple):
    """Each chain's storm after its burn-in, and the diagnostics of draws that go on from there."""

    storms: list[Floats]
    diagnostics: Diagnostics


class _Anchored(NamedTuple):
    """The law of the `free` stations when the `given` ones are at their lower bounds."""

    given: Integers
    free: Integers
    law: FreeLaw
    factor: Floats
    precision: Floats


def _anchored(gamma: Floats, given: Integers, lower: Floats, nu: float) -> _Anchored:
    free = np.setdiff1d(np.arange(len(lower)), given)
    law = KnownStorm(gamma, given, lower[given], nu).law_at(free)
    factor = np.asarray(np.linalg.cholesky(law.covariance), float)
    return _Anchored(
        given, free, law, factor, np.ascontiguousarray(cho_solve((factor, True), np.eye(len(free))))
    )


class BoundedStorm:
    """A storm between `lower` and `upper` on the working scale, which are equal where its value is known.

    With no value known, the storm's size moves too, and the two stations with the highest lower bounds stand
    in for a value in turn. One alone could move only as far as the tightest of the other bounds allows.
    """

    def __init__(self, gamma: Floats, lower: Floats, upper: Floats, nu: float) -> None:
        self._lower, self._upper, self._nu = lower, upper, nu
        self._has_value = bool((lower == upper).any())
        floors = [row for row in np.argsort(-lower)[:2, None] if laws.from_working(lower[row[0]], nu) > 0]
        anchors = [np.flatnonzero(lower == upper)] if self._has_value else floors
        self._anchors = [_anchored(gamma, given, lower, nu) for given in anchors]

    def start(self, rng: np.random.Generator) -> Floats:
        """More widely spread than the law itself."""
        storm, (_, free, law, factor, _) = self._lower.copy(), self._anchors[0]
        storm[free] = law.mean + 2 * (factor @ rng.standard_normal(len(free))) / np.sqrt(law.dof or 1)
        return np.clip(storm, self._lower, self._upper)

    def settle(self, rngs: list[np.random.Generator]) -> Settled:
        """Lengthen a pilot until the chains agree on its second half, or its budget ends."""
        storms = [self.start(rng) for rng in rngs]
        if (self._lower == self._upper).all():
            return Settled(storms, Diagnostics("exact", 0))
        traces, steps = [np.empty((3, 0))] * CHAINS, 0
        while True:
            more = steps or _PILOT_STEPS
            for chain, rng in enumerate(rngs):
                draws = self.draw(storms[chain], more, 1, rng)
                storms[chain], traces[chain] = draws[-1], np.hstack([traces[chain], self._traces(draws)])
            steps += more
            r_hat, time = worst_diagnostics([trace[:, steps // 2 :] for trace in traces])
            spent = 2 * steps > min(_MOST_PILOT_STEPS, _MOST_PILOT_WORK / max(1, len(self._anchors[0].free)))
            if spent or (r_hat < R_HAT_LIMIT and steps > 30 * time):
                thin = int(min(np.ceil(2 * time), _MOST_THINNING))
                left = max(1.0, time / thin)  # the storm is the map, so both have the same diagnostics
                return Settled(storms, Diagnostics("hamiltonian", 0, r_hat, left, steps, thin, r_hat, left))

    def draw(self, storm: Floats, count: int, thin: int, rng: np.random.Generator) -> Floats:
        """(count, station): the chain from `storm` on, `thin` steps apart."""
        draws = np.empty((count, len(storm)))
        for row in draws:
            for _ in range(thin):
                for anchor in self._anchors:
                    storm = self._reshaped(
                        storm if self._has_value else self._resized(storm, rng), anchor, rng
                    )
            row[:] = storm
        return draws

    def _traces(self, draws: Floats) -> Floats:
        moving = draws[:, self._lower < self._upper]
        return np.array([moving.mean(axis=1), moving.std(axis=1), moving[:, 0]])

    def _reshaped(self, storm: Floats, anchor: _Anchored, rng: np.random.Generator) -> Floats:
        """New values at the free stations, given the others."""
        free, law, given = anchor.free, anchor.law, anchor.given[0]
        if not len(free):
            return storm
        if law.dof:
            size = storm[given] / self._lower[given]
            mean = size * law.mean
            deviation = (storm[free] - mean) / size
            square = 1 + deviation @ anchor.precision @ deviation
            scale = size * np.sqrt(square / rng.chisquare(law.dof + len(free)))
        else:
            mean, scale = law.mean + storm[given] - self._lower[given], 1.0
        low, point, high = ((values[free] - mean) / scale for values in (self._lower, storm, self._upper))
        # Short glides still succeed deep in a tail, where long ones bounce too often.
        time = np.pi / 2 * (1.0 if rng.random() < 0.7 else 10 ** rng.uniform(-3, 0))
        moved, velocity = point.copy(), anchor.factor @ rng.standard_normal(len(free))
        if glide(moved, velocity, law.covariance, low, high, time, 100 + 30 * len(free)):
            point = moved
        sweep(point, anchor.precision, low, high, rng)
        storm = storm.copy()
        storm[free] = np.clip(mean + scale * point, self._lower[free], self._upper[free])
        return storm

    def _resized(self, storm: Floats, rng: np.random.Generator) -> Floats:
        """Times a factor r on the Fréchet scale, whose density is r⁻² as far as the bounds allow."""
        student = laws.is_student(self._nu)
        if student:
            above = storm > 0  # bounds are positive, so a negative value stays within its own
            ends = self._lower[above] / storm[above], self._upper[above] / storm[above]
        else:
            ends = self._lower - storm, self._upper - storm
        least, most = laws.from_working(np.array([ends[0].max(), ends[1].min()]), self._nu)
        change = laws.to_working(1 / rng.uniform(1 / most, max(1 / most, 1 / least)), self._nu)
        return np.clip(storm * change if student else storm + change, self._lower, self._upper)
