"""The one table of exports, which the page and the command line both write from."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Any, NamedTuple

import pandas as pd
import xarray as xr

from condsim.core.errors import InputError
from condsim.study.study import Study
from condsim.summaries.catchment_tables import catchment_table, draws_table
from condsim.summaries.storms import partition_table
from condsim.writing import exports
from condsim.writing.exports.maps import chance_maps
from condsim.writing.study_file import SUFFIX, study_to_bytes


@dataclass(frozen=True)
class Snapshot:
    study: Study
    simulation: Any = None
    summary: Any = None
    draws: Any = None
    levels: tuple[float, ...] = exports.LEVELS
    threshold: float | None = None  # for a map of chances
    years: float | None = None  # for another
    keep_draws: bool = True
    table: str = "Maps"

    def maps(self) -> xr.Dataset:
        chances = chance_maps(self.simulation, self.summary, self.threshold, self.years)
        return exports.summary_maps(self.simulation, self.summary, self.levels).assign(chances)

    def catchments(self) -> tuple[xr.Dataset, dict[str, Any], float]:
        if self.draws is None:
            raise InputError("A catchment's table needs the draws. Leave out --summaries-only.")
        return self.draws, self.study.catchments, self.study.threshold


TABLES: dict[str, Callable[[Snapshot], pd.DataFrame]] = {
    "Maps": lambda s: exports.maps_table(s.maps(), s.study.crs),
    "Stations": lambda s: exports.stations_table(s.study),
    "Storms": lambda s: partition_table(s.summary.partitions()),
    "Catchments": lambda s: catchment_table(*s.catchments(), s.levels),
    "Catchment draws": lambda s: draws_table(*s.catchments()),
}


class Format(NamedTuple):
    label: str
    suffix: str
    contents: str
    write: Callable[[Snapshot, IO[bytes]], Any]


def _netcdf(s: Snapshot, file: IO[bytes]) -> None:
    about = {"title": s.study.title, "credit": s.study.credit}
    exports.write_netcdf(file, s.simulation, draws=s.draws, keep_draws=s.keep_draws, levels=s.levels, **about)


def _script(s: Snapshot, file: IO[bytes]) -> None:
    file.write(exports.run_script(s.study, None if s.summary is None else s.summary.n).encode())


REPORT = Format(
    "HTML report",
    ".html",
    "One page to pass on, with the data, model, checks, maps, catchments and seed.",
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
CSV = Format(
    "CSV",
    ".csv",
    "For a spreadsheet: the cells, the stations, the storms or the catchments.",
    lambda s, file: file.write(exports.csv_bytes(TABLES[s.table](s))),
)
NETCDF = Format(
    "NetCDF", ".nc", "For Python or R: the maps, the storms and, if you like, every draw.", _netcdf
)
SCRIPT = Format(
    "Python script", ".py", "Repeats this run exactly, without the dashboard. It holds the stations.", _script
)
STUDY = Format("Save study", SUFFIX, "", lambda s, file: file.write(study_to_bytes(s.study)))
RESULTS = (REPORT, PNG, GEOTIFF, CSV, NETCDF, SCRIPT)
