"""Whether chains agree, and how many independent draws they are worth."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from condsim.core.checks import Floats, Integers

R_HAT_LIMIT = 1.05


def partition_traces(labels: Integers) -> Floats:
    """(2, draws): the number of storms, and the share of station pairs in one storm.

    The first follows the many small storms; the second follows the few large ones, which move more slowly.
    """
    draws, stations = labels.shape
    cells = labels + stations * np.arange(draws)[:, None]
    sizes = np.bincount(cells.ravel(), minlength=draws * stations).reshape(draws, stations)
    return np.array([(sizes > 0).sum(axis=1), (sizes**2).sum(axis=1) / max(stations, 1) ** 2])


def split_diagnostics(chains: Floats) -> tuple[float, float]:
    """Split R-hat and the autocorrelation time of traces (chain, draw), as in Vehtari et al. (2021)."""
    length = chains.shape[1] // 2
    halves = np.vstack([chains[:, :length], chains[:, -length:]])
    if np.ptp(halves) == 0:
        return 1.0, 1.0
    spectrum = np.fft.rfft(halves - halves.mean(axis=1, keepdims=True), 2 * length)
    covariance = np.fft.irfft(np.abs(spectrum) ** 2)[:, :length].mean(axis=0) / length
    within = covariance[0] * length / (length - 1)
    pooled = covariance[0] + halves.mean(axis=1).var(ddof=1)
    correlation = 1 - (within - covariance) / pooled
    correlation[0] = 1
    # Geyer's initial monotone sequence
    pairs = np.minimum.accumulate(correlation[: length // 2 * 2].reshape(-1, 2).sum(axis=1))
    return float(np.sqrt(pooled / max(within, 1e-6 * pooled))), max(
        1.0, float(2 * pairs[pairs > 0].sum() - 1)
    )


def worst_diagnostics(traces: Sequence[Floats]) -> tuple[float, float]:
    """The largest R-hat and autocorrelation time over the statistics in each chain's traces (statistic, draw)."""
    length = min(trace.shape[1] for trace in traces)
    stacked = np.stack([trace[:, -length:] for trace in traces], axis=1)
    r_hat, time = np.max([split_diagnostics(statistic) for statistic in stacked], axis=0)
    return max(1.0, float(r_hat)), float(time)


class Diagnostics(NamedTuple):
    method: str
    draws: int
    r_hat: float = 1.0
    autocorrelation_time: float = 1.0
    burn_in: int = 0
    thin: int = 0

    @property
    def converged(self) -> bool:
        return self.r_hat < R_HAT_LIMIT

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
        return (
            f"The chains have not converged (R-hat {self.r_hat:.2f}, above {R_HAT_LIMIT}), so the results may be "
            "biased. Ask for more draws, or use fewer stations, a rougher model or a nugget."
        )

    def attributes(self) -> dict[str, Any]:
        return {
            "method": self.method,
            "r_hat": self.r_hat,
            "ess": self.ess,
            "converged": int(self.converged),
            "verdict": self.verdict,
            "burn_in": self.burn_in,
            "thin": self.thin,
        }
