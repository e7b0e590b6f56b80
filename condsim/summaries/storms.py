"""What the sampled partitions say about which stations shared a storm.

`storm` is always the (draw, station) labels numbered in order of first appearance.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.cluster import hierarchy

from condsim.simulation.dates import partition_from_dates
from condsim.summaries.monte_carlo import Estimate, estimate_mean

CHUNK_LABELS = 2_000_000
TYPICAL_CANDIDATES = 200
UNKNOWN = -1


class RankedPartition(NamedTuple):
    labels: np.ndarray
    probability: Estimate


@dataclass(frozen=True)
class DateAgreement:
    """The sampled partitions against the real dates, over the stations that have a date."""

    same_date: Estimate | None  # chance of sharing a storm, over pairs with one date; None without such pairs
    different_dates: Estimate | None


def count_chances(partitions: xr.Dataset) -> dict[int, Estimate]:
    """The chance of each number of storms that was drawn."""
    counts, chain = partitions["n_storms"].to_numpy(), partitions["chain"].to_numpy()
    return {int(count): estimate_mean(counts == count, chain) for count in np.unique(counts)}


def likeliest_partitions(
    storm: ArrayLike, count: int = 5, chain: ArrayLike | None = None
) -> list[RankedPartition]:
    """The `count` partitions drawn most often, likeliest first."""
    partitions, which, times = np.unique(np.asarray(storm), axis=0, return_inverse=True, return_counts=True)
    ranked = np.argsort(-times, kind="stable")[:count]
    return [RankedPartition(partitions[i], estimate_mean(which.ravel() == i, chain)) for i in ranked]


def shared_storm_probability(storm: ArrayLike) -> np.ndarray:
    """For each pair of stations, the share of draws in which one storm made both values."""
    labels = np.asarray(storm)
    draws, stations = labels.shape
    together = np.zeros((stations, stations))
    step = max(1, CHUNK_LABELS // stations)
    for start in range(0, draws, step):
        members = _membership(labels[start : start + step])
        together += (members.T @ members).toarray()
    return together / draws


def typical_partition(storm: ArrayLike, shared: np.ndarray) -> np.ndarray:
    """The sampled partition that disagrees with the others about the fewest pairs (Binder's loss).

    With many stations no partition is drawn twice, and this one says more than the likeliest.
    `shared` is `shared_storm_probability(storm)`. Only the most frequent partitions compete.
    """
    partitions, times = np.unique(np.asarray(storm), axis=0, return_counts=True)
    ranked = np.argsort(-times, kind="stable")
    repeated = int((times > 1).sum())
    # np.unique sorts, so the partitions seen once are taken at even steps rather than from the start.
    once = ranked[repeated :: max(1, (len(ranked) - repeated) // TYPICAL_CANDIDATES)]
    candidates = partitions[np.concatenate([ranked[:repeated][:TYPICAL_CANDIDATES], once])]
    cost = 1 - 2 * shared
    return min(candidates, key=lambda labels: cost[labels[:, None] == labels].sum())


def stations_by_storm(shared: np.ndarray) -> np.ndarray:
    """An order of the stations that puts those which often share a storm side by side."""
    if len(shared) < 3:
        return np.arange(len(shared))
    apart = 1 - shared[np.triu_indices_from(shared, 1)]
    return hierarchy.leaves_list(hierarchy.linkage(apart, "average"))


def largest_first(labels: np.ndarray) -> np.ndarray:
    """For each storm label, its rank from 0 by the number of stations that it hit."""
    return np.argsort(np.argsort(-np.bincount(labels), kind="stable"))


def partition_table(draws: xr.Dataset) -> pd.DataFrame:
    """A row for each draw and station: the storm that hit it, and how many there were. All count from 1."""
    table = (draws["storm"] + 1).assign_coords(draw=draws["draw"] + 1).to_series().to_frame("storm")
    return table.assign(n_storms=np.repeat(draws["n_storms"].values, draws.sizes["station"]))


def date_partition(dates: ArrayLike, gap_days: int = 1) -> np.ndarray:
    """`partition_from_dates` as numbers, with UNKNOWN where there is no date."""
    return np.array([UNKNOWN if label is None else label for label in partition_from_dates(dates, gap_days)])


def date_agreement(
    storm: ArrayLike, observed: np.ndarray, chain: ArrayLike | None = None
) -> DateAgreement | None:
    """Compare the draws with the labels of `date_partition`; None with fewer than two dated stations."""
    known = observed != UNKNOWN
    if known.sum() < 2:
        return None
    labels, observed = np.asarray(storm)[:, known], observed[known]
    groups = np.unique(observed)
    all_pairs, dated_pairs = len(observed) * (len(observed) - 1) // 2, int(_pairs_together(observed[None])[0])
    drawn = _pairs_together(labels)
    both = sum(_pairs_together(labels[:, observed == group]) for group in groups)
    other_pairs = all_pairs - dated_pairs
    return DateAgreement(
        same_date=estimate_mean(both / dated_pairs, chain) if dated_pairs else None,
        different_dates=estimate_mean((drawn - both) / other_pairs, chain) if other_pairs else None,
    )


def _membership(labels: np.ndarray) -> sparse.csr_array:
    """One row for each storm of each draw, with ones at the stations that it hit."""
    draws, stations = labels.shape
    width = int(labels.max()) + 1
    rows = (np.arange(draws)[:, None] * width + labels).ravel()
    columns = np.tile(np.arange(stations), draws)
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(draws * width, stations))


def _pairs_together(labels: np.ndarray) -> np.ndarray:
    """For each draw, the number of pairs of stations that share a storm."""
    sizes = _membership(labels).sum(axis=1).reshape(len(labels), -1)
    return (sizes * (sizes - 1) / 2).sum(axis=1)
