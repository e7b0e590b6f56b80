"""The one table of exports, which the page and the command line both write from."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, NamedTuple

import pandas as pd
import xarray as xr

from condsim.core.atomic import atomic_path
from condsim.study import climate
from condsim.study.catchments import answers
from condsim.study.study import Study
from condsim.study.trust import trust_in
from condsim.summaries.catchment_tables import catchment_table, draws_table
from condsim.summaries.storms import partition_table
from condsim.writing import exports
from condsim.writing.exports.levels import level_bands, levels_table
from condsim.writing.exports.maps import chance_maps
from condsim.writing.exports.tables import labelled
from condsim.writing.study_file import SUFFIX, study_to_bytes

YEARLY, AREAL = "the climate of yearly extremes", "single storms over an area"


@dataclass(frozen=True)
class Snapshot:
    """A study, its run if it has one, and what to write of them."""

    study: Study
    simulation: Any = None
    summary: Any = None
    draws: xr.Dataset | None = None
    levels: tuple[float, ...] = exports.LEVELS
    threshold: float | None = None  # for a map of chances
    years: float | None = None  # for another
    keep_draws: bool = True
    table: str = "Maps"
    periods: tuple[float, ...] = climate.YEARS  # of return levels and design rainfall

    def about(self, shows: str = "") -> dict[str, str]:
        """What a file shows, by default the event, and how far it can be trusted."""
        diagnostics = None if shows or self.summary is None else self.summary.diagnostics
        margins, records = self.study.climate_margins, self.study.records
        if shows and records is not None and (duration := records.attrs.get("duration")):
            shows += f", over {duration}"
        if shows.startswith((YEARLY, AREAL)) and margins.change:
            shows += f", as of {margins.year or margins.change.last_year:g}"
        return {"shows": shows or self.study.shows, "trust": trust_in(self.study, diagnostics).line}

    def maps(self) -> xr.Dataset:
        chances = chance_maps(self.simulation, self.summary, self.threshold, self.years)
        maps = exports.summary_maps(self.simulation, self.summary, self.levels)
        return maps.assign(chances).assign_attrs(self.about())

    def level_maps(self) -> xr.Dataset:
        levels = climate.levels_at(self.study, self.study.grid(), self.periods)
        return level_bands(levels).assign_attrs(self.about(YEARLY))

    def tabulated(self) -> pd.DataFrame:
        kind = TABLES[self.table]
        return labelled(kind.make(self), self.about(kind.shows))


CATCHMENT, PAIR, DATES, MAXIMA = (
    "a catchment",
    f"2 to {climate.MOST_PAIRED} catchments",
    "dated maxima",
    "a year's maxima",
)


class Table(NamedTuple):
    make: Callable[[Snapshot], pd.DataFrame]
    needs: str = ""
    shows: str = ""  # if not the event


def _levels_at_stations(s: Snapshot) -> pd.DataFrame:
    stations = s.study.stations
    return levels_table(climate.levels_at(s.study, stations, s.periods), stations, s.study.crs)


TABLES = {
    "Maps": Table(lambda s: exports.maps_table(s.maps(), s.study.crs)),
    "Stations": Table(lambda s: exports.stations_table(s.study)),
    "Storms": Table(lambda s: partition_table(s.summary.partitions()), MAXIMA),
    "Catchments": Table(lambda s: catchment_table(answers(s.study, s.draws), s.levels), CATCHMENT),
    "Catchment draws": Table(lambda s: draws_table(answers(s.study, s.draws)), CATCHMENT),
    "Return levels": Table(_levels_at_stations, shows=YEARLY),
    "Design rainfall": Table(lambda s: climate.design_rainfall(s.study, s.periods), CATCHMENT, AREAL),
    "Reduction curve": Table(lambda s: climate.reduction_curves(s.study), CATCHMENT, AREAL),
    "Joint chances": Table(lambda s: climate.joint_chances(s.study), PAIR, AREAL),
    "Storm counts by date": Table(lambda s: climate.counts_by_date(s.study), DATES, "every year's extremes"),
}


def tables_for(study: Study) -> list[str]:
    records, count = study.records, len(study.catchments)
    has = {
        CATCHMENT: count > 0,
        PAIR: 2 <= count <= climate.MOST_PAIRED,
        DATES: records is not None and "date" in records and bool(records["date"].notnull().any()),
        MAXIMA: not study.one_storm,
    }
    return [name for name, table in TABLES.items() if has.get(table.needs, True)]


class Format(NamedTuple):
    label: str
    suffix: str
    contents: str
    write: Callable[[Snapshot, IO[bytes]], Any]


def netcdf_contents(s: Snapshot) -> dict[str, Any]:
    """The keywords of `write_netcdf`, which adds how the chains went to the trust."""
    about = {
        "title": s.study.title,
        "credit": s.study.credit,
        "shows": s.study.shows,
        "trust": trust_in(s.study).line,
    }
    return about | {name: getattr(s, name) for name in ("keep_draws", "levels", "threshold", "years")}


def _script(s: Snapshot, file: IO[bytes]) -> None:
    file.write(exports.run_script(s.study, None if s.summary is None else s.summary.n).encode())


REPORT = Format(
    "HTML report",
    ".html",
    "To pass on or print: the answer and its caveats, then the maps, checks, model and data.",
    lambda s, file: file.write(exports.report_html(s.study, s.simulation, s.summary, s.draws).encode()),
)
PNG = Format(
    "PNG",
    ".png",
    "A picture of the quantile maps on one colour scale, for a document or a slide.",
    lambda s, file: file.write(exports.maps_png(s.maps(), s.study)),
)
GEOTIFF = Format(
    "GeoTIFF",
    ".tif",
    "For a GIS: bands of quantiles, their errors, interval width, anomaly and return period.",
    lambda s, file: file.write(exports.geotiff_bytes(s.maps(), s.study.crs)),
)
RETURN_LEVELS = Format(
    "Return levels",
    ".tif",
    "For a GIS: the 2- to 1,000-year levels with their 90% limits, as a GeoTIFF.",
    lambda s, file: file.write(exports.geotiff_bytes(s.level_maps(), s.study.crs)),
)
CSV = Format(
    "CSV",
    ".csv",
    "For a spreadsheet: the cells, stations, storms, catchments, return levels or design rainfall.",
    lambda s, file: file.write(exports.csv_bytes(s.tabulated())),
)
NETCDF = Format(
    "NetCDF",
    ".nc",
    "For Python or R: the maps, the storms and, if you like, every draw.",
    lambda s, file: exports.write_netcdf(file, s.simulation, s.draws, **netcdf_contents(s)),
)
SCRIPT = Format(
    "Python script", ".py", "Repeats this run exactly, without the dashboard. It holds the stations.", _script
)
STUDY = Format("Save study", SUFFIX, "", lambda s, file: file.write(study_to_bytes(s.study)))
RESULTS = (REPORT, PNG, GEOTIFF, RETURN_LEVELS, CSV, NETCDF, SCRIPT)


def write_export(path: Path, kind: Format, snapshot: Snapshot) -> None:
    with atomic_path(path) as draft, draft.open("w+b") as file:
        kind.write(snapshot, file)


def file_name(*words: str) -> str:
    """A name that every file system takes, and that Python could import."""
    return "_".join(re.findall(r"[^\W_]+", " ".join([words[0][:60], *words[1:]]).lower())) or "study"
