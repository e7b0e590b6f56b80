"""The pairwise log-likelihood (Padoan, Ribatet and Sisson's composite likelihood) and its maximum."""

from dataclasses import dataclass, replace
from functools import cached_property
from threading import Event

import numpy as np

from condsim.core.optimiser import Optimum, maximise, measure_curvature
from condsim.inference.dependence import Dependence
from condsim.inference.pairs import Pairs
from condsim.margins.estimation import Estimation, Evaluation
from condsim.parallel.stopping import check_stop


@dataclass(frozen=True)
class PairwiseLikelihood:
    """A point holds the working dependence parameters, then those of the trend surfaces if there are any."""

    dependence: Dependence
    margins: Estimation
    pairs: Pairs
    present: np.ndarray
    stop: Event | None = None

    @cached_property
    def _partners(self) -> np.ndarray:
        return self.pairs.partners(self.present)

    def split(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return point[: len(self.dependence.bounds)], point[len(self.dependence.bounds) :]

    def box(self) -> tuple[np.ndarray, np.ndarray]:
        free = np.full(len(self.margins.names), np.inf)
        lower, upper = self.dependence.box()
        return np.append(lower, -free), np.append(upper, free)

    def evaluate(self, point: np.ndarray) -> Evaluation | None:
        """None where the data are impossible."""
        check_stop(self.stop)
        tie, trend = self.split(point)
        found = self.margins.evaluate(
            trend, lambda u: Evaluation(*self.dependence.log_likelihood(tie, u, self.pairs)), self._partners
        )
        return found if found is not None and np.isfinite(found.value + found.scores.sum()) else None

    def __call__(self, point: np.ndarray) -> tuple[float, np.ndarray]:
        with np.errstate(all="ignore"):
            found = self.evaluate(point)
        return (
            (-np.inf, np.zeros(point.size))
            if found is None
            else (float(found.value), found.scores.sum(axis=1))
        )

    def maximum(self, trend_start: np.ndarray) -> Optimum | None:
        """Try every start on a thinned set of pairs, then climb from each distinct summit on all of them."""
        lower, upper = self.box()
        few = replace(self, pairs=self.pairs.thinned(max(300, 4 * len(self.present))))
        starts = [np.append(start, trend_start) for start in self.dependence.starts()]
        trials = [maximise(few, start, lower, upper, tolerance=1e-7, confirm=False) for start in starts]
        summits: list[Optimum] = []
        for trial in sorted(trials, key=lambda trial: -trial.value):
            if np.isfinite(trial.value) and all(_apart(trial, summit) for summit in summits):
                summits.append(trial)
        points = [summit.point for summit in summits]
        climbs = [self._climb(point, few) for point in points]
        if not any(climb.converged for climb in climbs):
            climbs += [maximise(self, start, lower, upper) for start in starts]
        best = max(climbs, key=lambda climb: climb.value)
        return best if np.isfinite(best.value) else None

    def _climb(self, point: np.ndarray, few: "PairwiseLikelihood") -> Optimum:
        lower, upper = self.box()
        curvature = measure_curvature(few, point, few(point)[1], upper) * len(self.pairs) / len(few.pairs)
        return maximise(self, point, lower, upper, curvature=curvature)


def _apart(one: Optimum, other: Optimum) -> bool:
    return (
        abs(one.value - other.value) > 1e-5 * abs(other.value) and np.abs(one.point - other.point).max() > 0.1
    )
