"""What comes before a fit: leave out records that cannot be used, and name those that look wrong."""

from dataclasses import replace

import numpy as np

from condsim.core.errors import InputError
from condsim.margins.gev_likelihood import reduced_variate
from condsim.margins.sample import FEWEST_YEARS, Sample, check_station_count, name_some


def usable_stations(sample: Sample, shortest: int) -> tuple[Sample, list[str]]:
    """Leave out short and constant records, and say so."""
    check_station_count(sample)
    records = [row[~np.isnan(row)] for row in sample.values]
    lengths = np.array([record.size for record in records])
    commonest = np.array([np.unique(record, return_counts=True)[1].max(initial=0) for record in records])
    short = lengths < shortest
    constant = ~short & (lengths >= 3) & (commonest >= 0.9 * lengths)
    tied = ~short & ~constant & (lengths >= 10) & (commonest > lengths / 2)
    too_short = "no values" if shortest == 1 else f"fewer than the {shortest} years that these margins need"
    findings = [
        (short, "Left out, with " + too_short + ": station {}."),
        (
            constant,
            "Left out, because the record is constant or nearly so: station {}. Check for a stuck gauge.",
        ),
        (tied, "Over half the values are tied at station {}. Check for rounding or a missing-value code."),
    ]
    notes = [text.format(name_some(sample.sites.index[which])) for which, text in findings if which.any()]
    return sample.keep(np.flatnonzero(~short & ~constant)), notes


def screen(sample: Sample, shortest: int) -> tuple[Sample, list[str]]:
    """The stations and years to fit, with notes on those left out and on suspect values."""
    kept, notes = usable_stations(sample, shortest)
    used = kept.present.any(axis=0)
    kept = replace(kept, values=np.ascontiguousarray(kept.values[:, used]), years=kept.years[used])
    if len(kept.sites) < 2 or kept.years.size < FEWEST_YEARS:
        raise InputError(
            f"The data are too few: a fit needs at least 2 stations and {FEWEST_YEARS} years, and these "
            f"records leave {len(kept.sites)} and {kept.years.size}. "
            + " ".join([*notes, "Add stations or years."])
        )
    return kept, notes + _copy_notes(kept) + _outlier_notes(kept)


def _copy_notes(sample: Sample) -> list[str]:
    """A copied record is perfect dependence at a distance, which no model allows."""
    long = sample.present.sum(axis=1) >= FEWEST_YEARS
    names, records = sample.sites.index[long], np.nan_to_num(sample.values[long], nan=np.inf)
    _, first, group = np.unique(records, axis=0, return_index=True, return_inverse=True)
    copies = [f"{names[source]} and {names[row]}" for row, source in enumerate(first[group]) if source != row]
    if not copies:
        return []
    return [f"Stations have identical records: {name_some(copies)}. If one is a copy, leave it out."]


def _outlier_notes(sample: Sample) -> list[str]:
    """Name values far beyond what the region's tail explains. Quartiles keep the yardstick robust."""
    maxima, lengths = sample.maxima, sample.present.sum(axis=1)
    low, median, high = np.array([np.quantile(row[~np.isnan(row)], [0.25, 0.5, 0.75]) for row in maxima]).T
    spread = np.maximum(high - low, np.median(high - low))
    if not spread.all():
        return []
    standard = (maxima - median[:, None]) / spread[:, None]
    # Quantiles evenly spaced in log z have gaps that grow by exp(shape × spacing).
    gaps = np.diff(np.nanquantile(standard, np.exp(-np.exp([0.5, -1.0, -2.5]))))
    shape = max(np.log(gaps[1] / gaps[0]) / 1.5, 0.0) if gaps.all() else 0.0
    shape += 1 / np.sqrt(lengths.mean()) / 2  # stations share storms, so the estimate is only this good
    marks = reduced_variate(np.append(-np.log(-np.log([0.25, 0.5, 0.75])), np.log(lengths.sum()) + 2), shape)
    ceiling = (marks[3] - marks[1]) / (marks[2] - marks[0])
    found = [
        f"station {sample.sites.index[row]} has {sample.values[row, column]:g} in {sample.years[column]}"
        for row, column in np.argwhere((standard > ceiling) | (standard < -7))
    ]
    if not found:
        return []
    return [
        f"Possible gross outlier: {name_some(found)}, far from the rest of the record. It was used as it "
        "stands and can distort the fit; if it is an error, correct it or blank it."
    ]
