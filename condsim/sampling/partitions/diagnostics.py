"""Whether chains agree, and how many independent draws they are worth.

A chain's traces are (statistic, sweep). The first two statistics describe the partition. The augmented chain adds the
storms' mean value, if some storms are known; the values of bounded stations, if any; and
then the map, at a few targets.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from condsim.core.checks import Floats, Integers

R_HAT_LIMIT = 1.05
MIXED_R_HAT = 1.2  # of chains that have left their starts
FIRST_OF_THE_MAP = 4
_ALL_DRAWS = -2, -1
_VALUES_AT_A_TIME = 2**15


def partition_traces(labels: Integers) -> Floats:
    """(2, draws): the number of storms, and the share of station pairs in one storm.

    The first follows the many small storms; the second follows the few large ones, which move more slowly.
    """
    draws, stations = labels.shape
    cells = labels + stations * np.arange(draws)[:, None]
    sizes = np.bincount(cells.ravel(), minlength=draws * stations).reshape(draws, stations)
    return np.array([(sizes > 0).sum(axis=1), (sizes**2).sum(axis=1) / max(stations, 1) ** 2])


def split_diagnostics(chains: Floats) -> tuple[Floats, Floats]:
    """Rank-normalised split R-hat, and the bulk autocorrelation time, of traces (..., chain, draw).

    As in Vehtari et al. (2021), R-hat is the larger of that of the values and of their distances from the median.
    """
    length = chains.shape[-1] // 2
    halves = np.concatenate([chains[..., :length], chains[..., -length:]], axis=-2)
    bulk = _normal_scores(halves)
    tails = _normal_scores(np.abs(halves - np.median(halves, axis=_ALL_DRAWS, keepdims=True)))
    with np.errstate(invalid="ignore"):  # a statistic that never changes counts as converged
        return np.maximum(_r_hat(bulk), _r_hat(tails)), _autocorrelation_time(bulk)


def _normal_scores(values: Floats) -> Floats:
    """Ties share their mean rank."""
    rows = values.reshape(-1, values.shape[-2] * values.shape[-1])
    doubled = np.empty(rows.shape, int)
    for row, ranks in zip(rows, doubled, strict=True):
        ordered = row[order := row.argsort()]
        ranks[order] = ordered.searchsorted(ordered) + ordered.searchsorted(ordered, "right") + 1
    return ndtri((doubled / 2 - 3 / 8) / (rows.shape[1] + 1 / 4)).reshape(values.shape)


def _r_hat(halves: Floats) -> Floats:
    within = halves.var(axis=-1, ddof=1).mean(axis=-1)
    pooled = within * (1 - 1 / halves.shape[-1]) + halves.mean(axis=-1).var(axis=-1, ddof=1)
    return np.where(np.ptp(halves, axis=_ALL_DRAWS), np.sqrt(pooled / np.maximum(within, 1e-6 * pooled)), 1.0)


def _autocorrelation_time(halves: Floats) -> Floats:
    length, means = halves.shape[-1], halves.mean(axis=-1, keepdims=True)
    power = np.abs(np.fft.rfft(halves - means, 2 * length)) ** 2
    covariance = np.fft.irfft(power.mean(axis=-2))[..., :length] / length
    within = covariance[..., :1] * length / (length - 1)
    pooled = covariance[..., :1] + means.var(axis=-2, ddof=1)
    correlation = 1 - (within - covariance) / pooled
    correlation[..., 0] = 1
    # Geyer's initial monotone sequence
    pairs = np.minimum.accumulate(correlation[..., : length - 1 : 2] + correlation[..., 1::2], axis=-1)
    return np.where(
        np.ptp(halves, axis=_ALL_DRAWS), np.maximum(2 * pairs.sum(axis=-1, where=pairs > 0) - 1, 1), 1.0
    )


def worst_diagnostics(traces: Sequence[Floats]) -> tuple[float, float]:
    """The largest R-hat and autocorrelation time over the statistics in each chain's traces (statistic, draw)."""
    length = min(trace.shape[1] for trace in traces)
    stacked = np.stack([trace[:, -length:] for trace in traces], axis=1)
    together = max(1, _VALUES_AT_A_TIME // stacked[0].size)
    found = [
        split_diagnostics(stacked[first : first + together]) for first in range(0, len(stacked), together)
    ]
    r_hat, time = np.hstack(found).max(axis=1)
    return max(1.0, float(r_hat)), float(time)


def agreement(traces: Sequence[Floats]) -> tuple[float, float, float, float]:
    """R-hat and the autocorrelation time of the chains' state, and then of the map, which is the same if unseen."""
    state = worst_diagnostics([trace[:FIRST_OF_THE_MAP] for trace in traces])
    if len(traces[0]) <= FIRST_OF_THE_MAP:
        return *state, *state
    return *state, *worst_diagnostics([trace[FIRST_OF_THE_MAP:] for trace in traces])


class Diagnostics(NamedTuple):
    method: str
    draws: int
    r_hat: float = 1.0
    autocorrelation_time: float = 1.0
    burn_in: int = 0
    thin: int = 0
    map_r_hat: float = 1.0
    map_time: float = 1.0
    early: bool = False

    @property
    def converged(self) -> bool:
        return self.r_hat < R_HAT_LIMIT and self.map_converged

    @property
    def map_converged(self) -> bool:
        return self.map_r_hat < R_HAT_LIMIT

    @property
    def map_is_usable(self) -> bool:
        """A map at a few targets can agree by luck, so the partitions must at least have mixed."""
        return self.map_converged and self.r_hat < MIXED_R_HAT

    @property
    def ess(self) -> float:
        return self.draws / self.autocorrelation_time

    @property
    def verdict(self) -> str:
        if not self.thin:
            return "The draws are exact and independent: no chain was needed."
        if self.converged:
            return (
                f"Chains from different starts agree (R-hat {self.r_hat:.3f}). "
                f"The {self.draws:,} draws are worth about {self.ess:,.0f} independent ones."
            )
        if self.early:
            return (
                f"It is too early to tell whether the chains have converged (R-hat "
                f"{max(self.r_hat, self.map_r_hat):.2f}, above {R_HAT_LIMIT}). Let the run go on."
            )
        if self.map_converged:
            return (
                f"The map has converged (R-hat {self.map_r_hat:.3f}), and its {self.draws:,} draws are worth about "
                f"{self.draws / self.map_time:,.0f} independent ones. Only the storm table has not (R-hat "
                f"{self.r_hat:.2f}, above {R_HAT_LIMIT}): ask for more draws before you rely on which stations "
                "shared a storm."
            )
        return (
            f"The chains have not converged (R-hat {max(self.r_hat, self.map_r_hat):.2f}, above {R_HAT_LIMIT}), so "
            "the results may be biased. Ask for more draws, or use fewer stations, a rougher model or a nugget."
        )

    def attributes(self) -> dict[str, Any]:
        return {
            "method": self.method,
            "r_hat": self.r_hat,
            "ess": self.ess,
            "converged": int(self.converged),
            "map_r_hat": self.map_r_hat,
            "map_converged": int(self.map_converged),
            "verdict": self.verdict,
            "burn_in": self.burn_in,
            "thin": self.thin,
        }
