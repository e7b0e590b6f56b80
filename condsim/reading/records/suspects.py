"""What was read without trouble but looks wrong."""

import warnings

import geopandas as gpd
import numpy as np
import xarray as xr

from condsim.core.wording import counted, some
from condsim.geo.projection import LONLAT, from_km
from condsim.reading.records.scales import check_scales
from condsim.reading.report import Report

SHORT_RECORD = 10
_MOST_YEARS = 360
_FEWEST_VALUES = 5  # to judge a station by its own values
_LOG_SPREADS = 5  # interquartile ranges from the median
_PLAIN_SPREADS = 8


def check_stations(stations: gpd.GeoDataFrame, crs: str | None, report: Report) -> None:
    xy = stations[["x", "y"]].to_numpy()
    together = stations[stations.duplicated(["x", "y"], keep=False)].groupby(["x", "y"], sort=False)
    if groups := [" = ".join(group.index[:4]) for _, group in together]:
        report.suspect(f"Duplicate places, with more than one station: {some(groups)}.")
    known = stations.filter(["value", "lower", "upper"]).notna().any(axis=1)
    if "value" in stations and (blank := stations.index[~known]).size:
        report.suspect(f"{counted(len(blank), 'station')} with no value: {some(blank)}.")
    if len(xy) < 4:
        return
    distance = np.hypot(*(xy - np.median(xy, 0)).T)
    far = distance > 12 * (np.quantile(distance, 0.8, method="lower") or np.inf)
    if not far.any():
        return
    from_degrees = crs and not crs.startswith("EPSG:")  # the projection made for them has no code
    points = np.column_stack(from_km(xy[:, 0], xy[:, 1], crs, LONLAT)) if from_degrees else xy
    centre = np.median(points, 0)
    swapped = far & (np.hypot(*(points[:, ::-1] - centre).T) < np.hypot(*(points - centre).T) / 4)
    if swapped.any():
        report.suspect(f"The two coordinates are apparently swapped at {some(stations.index[swapped])}.")
    if (far & ~swapped).any():
        report.suspect(f"Far from all the other stations: {some(stations.index[far & ~swapped])}.")


def check_records(records: xr.Dataset, report: Report) -> None:
    values, ids = records["value"].values, records["station"].values
    counts = np.isfinite(values).sum(0)
    if (counts == 0).any():
        report.suspect(
            f"{counted(int((counts == 0).sum()), 'station')} with no complete year: {some(ids[counts == 0])}."
        )
    if (short := (counts > 0) & (counts < SHORT_RECORD)).any():
        what = f"{counted(int(short.sum()), 'short record')}, of fewer than {SHORT_RECORD} years"
        report.suspect(f"{what}: {some(ids[short])}.")
    if len(values) > _MOST_YEARS or (values == 0).sum() > 0.3 * counts.sum():
        report.suspect(
            f"{len(values):,} years with {int((values == 0).sum()):,} zeros look more like days or months "
            "than yearly extremes. If they are, add their dates."
        )
    elif not records.attrs.get("minima"):
        _check_zeros(values, ids, report)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # stations with no values
        constant = (counts >= _FEWEST_VALUES) & (np.nanmax(values, 0) == np.nanmin(values, 0))
        _check_outliers(records, report)
        if len(values) <= _MOST_YEARS:
            check_scales(records, report)
    if constant.any():
        report.suspect(f"The same value every year at {some(ids[constant])}.")
    seen: dict[bytes, str] = {}
    copies = []
    for column in np.flatnonzero((counts >= _FEWEST_VALUES) & ~constant):
        if (first := seen.setdefault(values[:, column].tobytes(), ids[column])) != ids[column]:
            copies.append(f"{first} = {ids[column]}")
    if copies:
        report.suspect(f"Duplicate records, equal in every year: {some(copies)}.")


def _check_zeros(values: np.ndarray, ids: np.ndarray, report: Report) -> None:
    """A spreadsheet's MAX over an empty year is 0. Many such zeros would hide each other as outliers."""
    zeros, others = values == 0, values[np.isfinite(values) & (values != 0)]
    if zeros.sum() > 1 and others.min() > 0.2 * np.median(others) > 0:
        report.suspect(
            f"{int(zeros.sum()):,} maxima are 0, far below all the others, at {some(ids[zeros.any(0)])}. "
            "They are kept; if they stand for gaps, set missing to 0."
        )


def _check_outliers(records: xr.Dataset, report: Report) -> None:
    values = records["value"].values
    known = values[np.isfinite(values)]
    if known.size < _FEWEST_VALUES:
        return
    # Rain and flow are positive and skewed, so their errors are ratios.
    by_ratio = np.mean(known > 0) > 0.95 and np.quantile(known, 0.05) > 0.05 * np.median(known)
    by_ratio &= not (records.attrs.get("minima") and known.min() < 0)  # frosts are no ratios
    scaled = np.log(np.maximum(values, np.median(known) * 1e-6)) if by_ratio else values
    enough = np.isfinite(values).sum(0) >= _FEWEST_VALUES
    residuals = scaled - np.where(enough, np.nanmedian(scaled, 0), np.nanmedian(scaled))
    spread = np.subtract(*np.nanquantile(residuals, [0.75, 0.25]))
    if not spread > 0:
        return
    scores = residuals / (spread * (_LOG_SPREADS if by_ratio else _PLAIN_SPREADS))
    for side, score in (("high", scores), ("low", -scores)):
        rows, columns = np.nonzero(score > 1)
        order = np.argsort(-score[rows, columns], kind="stable")
        years, ids = records["year"].values, records["station"].values
        found = [
            f"{ids[c]} in {years[r]} ({values[r, c]:.10g})"
            for r, c in zip(rows[order], columns[order], strict=True)
        ]
        if found:
            report.suspect(
                f"{counted(len(found), 'gross outlier')} on the {side} side, kept: {some(found, 8)}."
            )
