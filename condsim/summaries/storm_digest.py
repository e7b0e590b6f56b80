"""Everything that a run's partitions say, gathered for display."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from condsim.summaries import storms as summaries
from condsim.summaries.monte_carlo import Estimate, estimate_mean

MOST_LABELS = 1_000_000  # past this, the partitions of the first draws stand for the rest
LIKELIEST = 5
TRACE_DRAWS = 250
CLEAR_FAVOURITE = 0.2  # a number of storms with less chance than this is likeliest only by luck


@dataclass(frozen=True)
class StormDigest:
    draws: int
    sizes: dict[int, Estimate]  # the chance of each number of storms that was drawn
    size: int  # the likeliest number of storms if that `is_clear`, and otherwise the median
    is_clear: bool
    size_quantiles: list[int]  # of the number of storms, at 2.5%, 50% and 97.5%
    partitions: list[summaries.RankedPartition]  # the likeliest, then the typical one if it is not among them
    typical: int  # its position in `partitions`; it has `size` storms
    shared: pd.DataFrame  # station by station, those that share storms side by side
    shared_error: float  # its Monte Carlo error, for the pair that is nearest to even odds
    traces: list[np.ndarray]  # the number of storms in each chain's first draws
    dates: pd.DataFrame | None  # by station: date, and storm (UNKNOWN without a date)
    agreement: summaries.DateAgreement | None
    diagnostics: dict[str, Any]


def digest_storms(
    partitions: xr.Dataset, stations: pd.Index, dates: pd.Series | None = None, gap: int | None = None
) -> StormDigest:
    """`partitions` has storm, n_storms and chain; `dates` are those of the maxima, indexed by station."""
    sizes, all_chains = partitions["n_storms"].values, partitions["chain"].values
    compared = slice(MOST_LABELS // len(stations))
    storm, chain = partitions["storm"].values[compared], all_chains[compared]

    shared = summaries.shared_storm_probability(storm)
    order = summaries.stations_by_storm(shared)
    first, second = np.unravel_index(np.abs(shared - 0.5).argmin(), shared.shape)
    quantiles = np.quantile(sizes, [0.025, 0.5, 0.975], method="inverted_cdf").tolist()
    counts = np.bincount(sizes)
    is_clear = bool(counts.max() >= CLEAR_FAVOURITE * len(sizes))
    size = int(counts.argmax()) if is_clear else quantiles[1]
    typical = summaries.typical_partition(partitions["storm"].values[sizes == size][compared], shared)
    ranked = summaries.likeliest_partitions(storm, LIKELIEST, chain)
    position = next((i for i, entry in enumerate(ranked) if (entry.labels == typical).all()), len(ranked))
    if position == len(ranked):
        ranked.append(
            summaries.RankedPartition(typical, estimate_mean((storm == typical).all(axis=1), chain))
        )

    dated = agreement = None
    if dates is not None and dates.reindex(stations).notna().any():
        dated = dates.reindex(stations).to_frame("date")
        dated["storm"] = summaries.date_partition(dated["date"], 1 if gap is None else gap)
        agreement = summaries.date_agreement(storm, dated["storm"].to_numpy(), chain)

    return StormDigest(
        draws=len(sizes),
        sizes=summaries.count_chances(partitions),
        size=size,
        is_clear=is_clear,
        size_quantiles=quantiles,
        partitions=ranked,
        typical=position,
        shared=pd.DataFrame(shared, stations, stations).iloc[order, order],
        shared_error=estimate_mean(storm[:, first] == storm[:, second], chain).error,
        traces=[sizes[all_chains == label][:TRACE_DRAWS] for label in np.unique(all_chains)],
        dates=dated,
        agreement=agreement,
        diagnostics=dict(partitions.attrs),
    )
