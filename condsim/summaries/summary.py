"""Summaries that follow a run batch by batch."""

import threading
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from condsim.core.checks import Floats, Integers, float_array
from condsim.core.errors import InputError
from condsim.simulation.results import partition_dataset
from condsim.simulation.simulation import Simulation
from condsim.summaries.histograms import Histograms
from condsim.summaries.monte_carlo import quantile_errors

# Draws are held, and quantiles are those of the sample itself, up to this many values (but 64 draws at least).
_EXACT_VALUES = 2_600_000
_KEPT_LABELS = 20_000_000


class Summary:
    """Quantiles, exceedance probabilities and storm counts, in memory that does not grow with the draws.

    One thread may add batches while others read.

    Args:
        simulation: The run whose batches will be added.

    Attributes:
        n: How many draws have been added.

    Examples:
        >>> simulation = condsim.Simulation(condsim.BrownResnick(25, 1), [0.0, 10.0], [0.0], [4.0], n=20, seed=1)
        >>> summary = condsim.Summary(simulation)
        >>> for batch in simulation.batches(workers=1):
        ...     summary.add(batch)
        >>> summary.n, float(summary.quantiles([0.5])[0, 0])
        (20, 4.0)
    """

    def __init__(self, simulation: Simulation) -> None:
        self.n = 0
        self._event, self._axes = simulation.plan.event, simulation.plan.axes
        self._wanted, self._units = simulation.plan.site >= 0, simulation.margins.units
        self._held: list[Floats] = [np.empty((0, self._wanted.sum()))]  # the first is sorted
        self._histograms: Histograms | None = None
        self._counts = np.zeros(len(self._event.values) + 1, np.int64)
        self._partitions: list[tuple[Integers, Integers]] = []
        self._attrs: dict[str, Any] = {}
        self._lock = threading.Lock()

    def add(self, batch: xr.Dataset) -> None:
        """Count a batch of `simulation.batches()`, or all that `simulate` gave for the same inputs."""
        values = batch["field"].to_numpy().reshape(batch.sizes["draw"], -1).compress(self._wanted, axis=1)
        labels = batch["storm"].to_numpy()[:, self._event.distinct]
        with self._lock:
            if self.n * labels.shape[1] < _KEPT_LABELS:
                self._partitions.append((labels, batch["chain"].to_numpy()))
            self._counts += np.bincount(batch["n_storms"].to_numpy(), minlength=len(self._counts))
            self.n, self._attrs = self.n + len(values), dict(batch.attrs)
            if self._histograms:
                self._histograms.add(values)
                return
            self._held.append(values)
            if self.n > max(64, _EXACT_VALUES // values.shape[1]):
                self._histograms, self._held = Histograms(self._sorted()), []

    @property
    def diagnostics(self) -> dict[str, Any]:
        """The attributes of the latest batch, among them `converged`, `r_hat`, `ess` and `verdict`."""
        return self._attrs

    @property
    def effective_draws(self) -> float:
        """How many independent draws these are worth."""
        return max(1.0, self._attrs.get("ess", self.n))

    def quantiles(self, levels: ArrayLike) -> xr.DataArray:
        """(quantile, y, x) or (quantile, site), at levels between 0 and 1."""
        levels = _checked_levels(levels)
        return self._maps(self._quantiles(levels), "quantile", units=self._units).assign_coords(
            quantile=levels
        )

    def quantile_error(self, levels: ArrayLike) -> xr.DataArray:
        """The Monte Carlo standard error of `quantiles`: the level's binomial error times the quantiles' slope."""
        levels = _checked_levels(levels)
        spread = quantile_errors(self._quantiles, levels, self.effective_draws)
        return self._maps(spread, "quantile", units=self._units).assign_coords(quantile=levels)

    def exceedance(self, threshold: ArrayLike) -> xr.DataArray:
        """P(value > threshold), for one threshold or a map of them."""
        threshold = float_array(threshold, "The threshold")
        if threshold.shape not in ((), self._axes.shape):
            raise InputError(f"The threshold must be one number, or a map of shape {self._axes.shape}.")
        threshold = np.broadcast_to(threshold, self._axes.shape).ravel()[self._wanted]
        with self._lock:
            if self._histograms:
                share = self._histograms.exceedance(threshold)
            else:
                share = (self._sorted() > threshold).mean(axis=0)
        return self._maps(np.where(np.isnan(threshold), np.nan, share), units="1")

    def storm_counts(self) -> xr.DataArray:
        """How many draws had 1, 2, … storms at the stations."""
        with self._lock:
            return xr.DataArray(
                self._counts[1:].copy(), {"storms": np.arange(1, len(self._counts))}, name="draws"
            )

    def partitions(self) -> xr.Dataset:
        """The partitions (the first twenty million labels of them), with the latest diagnostics."""
        with self._lock:
            self._require_draws()
            labels, chain = (np.concatenate(parts) for parts in zip(*self._partitions, strict=True))
            self._partitions = [(labels, chain)]
            return partition_dataset(self._event, labels, chain, 0, self._attrs)

    def _quantiles(self, levels: Floats) -> Floats:
        with self._lock:
            if self._histograms:
                return self._histograms.quantiles(levels)
            ordered = self._sorted()
        below, fraction = np.divmod(levels * (len(ordered) - 1), 1)
        low, high = ordered[below.astype(int)], ordered[np.minimum(below + 1, len(ordered) - 1).astype(int)]
        return low + fraction[:, None] * (high - low)

    def _sorted(self) -> Floats:
        """The held draws, sorted at each target. They stay so until another batch arrives."""
        self._require_draws()
        if len(self._held) > 1:
            self._held = [np.sort(np.vstack(self._held), axis=0)]
        return self._held[0]

    def _require_draws(self) -> None:
        if not self.n:
            raise InputError("There are no draws to summarise yet. Add a batch first.")

    def _maps(self, values: Floats, *leading: str, **attrs: Any) -> xr.DataArray:
        maps = np.full((*values.shape[:-1], len(self._wanted)), np.nan)
        maps[..., self._wanted] = values
        return self._axes.array(maps, *leading, **attrs)


def _checked_levels(levels: ArrayLike) -> Floats:
    levels = float_array(levels, "The quantile levels").ravel()
    if not ((levels >= 0) & (levels <= 1)).all():
        raise InputError("Quantile levels must lie between 0 and 1; the median is 0.5.")
    return levels
