"""Pairwise extremal coefficients by the F-madogram, which needs no fitted margins."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from scipy.stats import rankdata

from condsim.core.checks import whole_number
from condsim.core.errors import InputError
from condsim.inference.pairs import all_pairs
from condsim.margins.sample import FEWEST_YEARS, Sample, as_sample, check_station_count
from condsim.models import Model


@dataclass(frozen=True)
class ExtremalCoefficients:
    """θ runs from 1 (the same storm always) to 2 (independence); an estimate may pass 2 by chance."""

    pairs: pd.DataFrame  # first, second, distance, theta, years
    binned: pd.DataFrame  # distance, theta, pairs
    curve: pd.DataFrame  # distance, theta


def extremal_coefficients(
    records: xr.Dataset, model: Model | None = None, bins: int = 15
) -> ExtremalCoefficients:
    """θ = (1 + 2ν)/(1 − 2ν), where ν is half the mean absolute difference of two stations' ranks.

    Each pair is ranked over its common years, and the bins hold equal numbers of pairs. With an anisotropic
    model, distances are those along its main axis that give the same dependence.

    Args:
        records: What `read_records` gives.
        model: Whose curve to add, if any.
        bins: How many groups of pairs, by distance.

    Returns:
        The tables `pairs`, `binned` and `curve`, each with `distance` in km and `theta`.

    Examples:
        >>> records = condsim.load_example("colorado").records.isel(station=slice(10))
        >>> len(condsim.extremal_coefficients(records).pairs)
        45
    """
    bins, sample = whole_number(bins, "bins", 1), as_sample(records)
    check_station_count(sample)
    pairs = all_pairs(sample.xy)
    madogram, years = _madograms(sample)
    lags = np.column_stack([pairs.dx, pairs.dy])
    table = pd.DataFrame(
        {
            "first": sample.sites.index[pairs.first],
            "second": sample.sites.index[pairs.second],
            "distance": np.hypot(*(lags if model is None else model.isotropic(lags)).T),
            "madogram": madogram,
            "years": years,
        }
    ).dropna()
    if table.empty:
        raise InputError(
            f"No two stations have {FEWEST_YEARS} years in common. Add longer or overlapping records."
        )
    by_bin = table.groupby((table["distance"].rank(method="min") - 1) * bins // len(table))
    pooled = (table["madogram"] * table["years"]).groupby(by_bin.ngroup()).sum().to_numpy() / by_bin[
        "years"
    ].sum()
    binned = pd.DataFrame(
        {"distance": by_bin["distance"].mean(), "theta": _theta(pooled), "pairs": by_bin.size()}
    )
    # Squares crowd the points near zero, where the curve is steepest.
    distance = np.linspace(0, 1, 0 if model is None else 200) ** 2 * table["distance"].max()
    curve = pd.DataFrame(
        {"distance": distance, "theta": model.extremal_coefficient(distance) if model else distance}
    )
    table = table.assign(madogram=_theta(table["madogram"])).rename(columns={"madogram": "theta"})
    return ExtremalCoefficients(table.reset_index(drop=True), binned.reset_index(drop=True), curve)


def _theta(madogram: pd.Series) -> pd.Series:
    return (1 + 2 * madogram) / (1 - 2 * madogram)


def _madograms(sample: Sample) -> tuple[np.ndarray, np.ndarray]:
    """In the order of `all_pairs`; NaN where a pair has too few years or one side is constant."""
    maxima, present = sample.maxima, sample.present
    ranks = rankdata(maxima, axis=1, nan_policy="omit")
    madograms, counts = [np.empty(0)], [np.empty(0, dtype=int)]
    for row in range(len(maxima) - 1):
        common = present[row] & present[row + 1 :]
        years = common.sum(axis=1)
        one, other = np.where(common, ranks[row], np.inf), np.where(common, ranks[row + 1 :], np.inf)
        for side, lengths in ((one, present[row].sum()), (other, present[row + 1 :].sum(axis=1))):
            side[years < lengths] = rankdata(side[years < lengths], axis=1)
        one, other = np.where(common, one, 0.0), np.where(common, other, 0.0)
        varies = np.minimum(one.max(axis=1), other.max(axis=1)) > (years + 1) / 2
        # Independent ranks differ by (n² − 1)/3n on average, so this divisor makes ν unbiased there.
        divisor = np.where(varies & (years >= FEWEST_YEARS), 2.0 * (years**2 - 1), np.nan)
        madograms.append(np.abs(one - other).sum(axis=1) / divisor)
        counts.append(years)
    return np.concatenate(madograms), np.concatenate(counts)
