"""What each button of the Export view writes. The writers run in a worker, on a snapshot of the tab."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Any, NamedTuple

import pandas as pd
import xarray as xr

from condsim.inference import return_level_map
from condsim.study.study import Study
from condsim.summaries.catchment_tables import catchment_table, draws_table
from condsim.summaries.maps import chance_map
from condsim.summaries.storms import partition_table
from condsim.writing import exports
from condsim.writing.study_file import SUFFIX, study_to_bytes


@dataclass(frozen=True)
class Snapshot:
    study: Study
    simulation: Any = None
    summary: Any = None
    draws: Any = None
    levels: tuple[float, ...] = ()
    threshold: float | None = None  # for a map of chances
    years: float | None = None  # for another
    catchment_threshold: float | None = None
    keep_draws: bool = True
    table: str = ""

    def maps(self) -> xr.Dataset:
        return exports.summary_maps(self.simulation, self.summary, self.levels).assign(self.chances())

    def chances(self) -> dict[str, xr.DataArray]:
        margins, maps = self.study.margins, {}
        asked: dict[str, tuple[str, Any]] = {}
        if self.threshold is not None:
            asked["chance_of_value"] = f"{self.threshold:g} {margins.units}".strip(), self.threshold
        if self.years is not None:
            level = return_level_map(margins, self.simulation.targets, self.years)
            asked["chance_of_return_level"] = f"the {self.years:g}-year level", level
        for name, (words, threshold) in asked.items():
            title = f"Chance of {'falling below' if margins.minima else 'exceeding'} {words}"
            chance, error = chance_map(self.summary, threshold, margins.minima)
            maps[name] = chance.assign_attrs(long_name=title, units="1")
            maps[f"{name}_error"] = error.assign_attrs(long_name=f"{title}: Monte Carlo error", units="1")
        return maps


TABLES: dict[str, Callable[[Snapshot], pd.DataFrame]] = {
    "Maps": lambda s: exports.maps_table(s.maps(), s.study.crs),
    "Stations": lambda s: exports.stations_table(s.study),
    "Storms": lambda s: partition_table(s.draws),
    "Catchments": lambda s: catchment_table(s.draws, s.study.catchments, s.catchment_threshold, s.levels),
    "Catchment draws": lambda s: draws_table(s.draws, s.study.catchments, s.catchment_threshold),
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
