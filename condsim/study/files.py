"""From any mix of uploaded files (stations, records, outlines and rasters) to a study."""

from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any

import xarray as xr

from condsim.core.errors import InputError
from condsim.core.wording import counted
from condsim.geo.projection import to_km, working_crs
from condsim.inference.severity import rank_years
from condsim.margins import UnitFrechet
from condsim.reading.netcdf_series import is_netcdf
from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.rasters import read_raster
from condsim.reading.rasters.gdal_formats import gdal_driver
from condsim.reading.records import Reading, inspect_files
from condsim.reading.regions import read_polygons, read_region
from condsim.reading.sources import Source, open_sources
from condsim.reading.vectors import SHAPEFILE_PARTS, is_vector, read_vector
from condsim.study.layers import add_raster, raster_doubts
from condsim.study.setup import lies_within, study_from_data, with_event, with_layers_of
from condsim.study.study import Study, is_observed
from condsim.summaries.catchment import repaired_outline

# What to do about the model, when the files hold an event and no records.
GUESS, KEEP, FRECHET = "guess", "keep", "frechet"

_SIDE_FILES = (*SHAPEFILE_PARTS, ".tfw", ".tifw", ".wld", ".ovr", ".msk")


@dataclass
class Upload:
    """`reading` is None where there are only outlines and rasters, which then join the present study."""

    reading: Reading | None = None
    outlines: list[Source] = field(default_factory=list)
    rasters: list[xr.DataArray] = field(default_factory=list)
    options: ReadOptions = field(default_factory=ReadOptions)
    as_catchments: bool = False  # whether the outlines are catchments, and not the region

    @property
    def is_event(self) -> bool:
        return self.reading is not None and self.reading.error is None and self.reading.records is None

    @property
    def layer_crs(self) -> Any:
        """The chosen coordinate system is the stations', unless there are none in the files."""
        return self.options.crs if self.reading is None and not self.options.on_plane else None

    def likely_start(self, present: Study) -> str:
        """An event amid the user's own stations is most likely a new event for the same model."""
        reading = self.reading
        same_place = self.is_event and reading and lies_within(present, reading.stations, reading.crs)
        return KEEP if same_place and (present.crs is not None or not present.credit) else GUESS

    def study(self, present: Study, title: str, start: str = GUESS) -> Study:
        """What accepting the files would make of the `present` study."""
        study = self._with_tables(present, title, start)
        if self.reading is None and study.stations.empty and study.crs is None:
            study = self._placed(study)
        if self.outlines and self.as_catchments:
            shapes = read_polygons(self.outlines, study.crs, self.layer_crs, self.options.sheet)
            added = {name: repaired_outline(shape, name) for name, shape in shapes.items()}
            study = replace(study, catchments=study.catchments | added)
        elif self.outlines:
            region = read_region(self.outlines, study.crs, self.layer_crs, self.options.sheet)
            study = replace(study, region=region, extent=None)
        for raster in self.rasters:
            study = replace(study, **add_raster(study, raster))
        return study

    def _with_tables(self, present: Study, title: str, start: str) -> Study:
        if (reading := self.reading) is None:
            return present
        if reading.error is not None:
            raise reading.error
        if reading.stations is None:
            raise InputError("These records have no coordinates. Upload the list of stations too.")
        if self.is_event and start == KEEP:
            study = with_event(present, title, reading.stations, reading.crs)
            return with_layers_of(present, study)
        study = study_from_data(title, reading.stations, reading.records, reading.crs, reading.units)
        if self.is_event and start == FRECHET:
            study = replace(study, margins=UnitFrechet())
        # An example's layers belong to the example, but the user's own must outlive a corrected file.
        if not present.credit and lies_within(present, study.stations, study.crs):
            return with_layers_of(present, study)
        return study

    def _placed(self, study: Study) -> Study:
        """An empty study takes its geography from the first outline or raster."""
        if self.outlines:
            source = next(filter(is_vector, self.outlines))
            features = read_vector(source, self.outlines, self.options.sheet)
            own, (west, south, east, north) = self.layer_crs or features.crs, features.total_bounds
        else:
            raster = self.rasters[0]
            own = raster.attrs["crs"]
            (west, east), (south, north) = (raster[axis].to_numpy()[[0, -1]] for axis in "xy")
        if own is None or self.options.on_plane:
            return study
        crs = working_crs(own, [west, east], [south, north])
        x, y = to_km([west, east, west, east], [south, south, north, north], own, crs)
        return replace(
            study, crs=crs, extent=(float(x.min()), float(y.min()), float(x.max()), float(y.max()))
        )


def study_from_reading(title: str, reading: Reading) -> Study:
    """A study of records that are placed, or of stations that have values."""
    if reading.stations is None:
        raise InputError("The records have no coordinates. Add the list of stations, with --stations.")
    study = study_from_data(title, reading.stations, reading.records, reading.crs, reading.units)
    if not is_observed(study.stations).any():
        cause = "The stations have no values. Add a column of them, or give records and --year."
        if columns := reading.facts()["covariates"]:
            raise AmbiguityError(f"{cause} Or do they have an unusual name?", "value_column", columns)
        raise InputError(cause)
    return study


def with_event_from(study: Study, title: str, reading: Reading) -> Study:
    """The study's records and model, with the stations and values of another file."""
    event = study_from_reading(title, reading)
    if event.records is not None:
        raise InputError(f"{title} holds records of several years. Give one value for each station.")
    if reading.units and not study.margins.standard and study.margins.units not in ("", reading.units):
        raise InputError(
            f"{title} is in {reading.units}, but the records are in {study.margins.units}. Convert one."
        )
    return with_event(study, title, event.stations, event.crs)


def read_upload(files: Any, options: ReadOptions) -> Upload:
    """Tell the files apart by content. A fault in the tables is left in `reading.error`, to be corrected."""
    sources, upload = open_sources(files), Upload(options=options)
    raster_files: list[list[Source]] = []
    for source in sources:
        if source.suffix in _SIDE_FILES:
            continue
        if _is_raster(source):
            raster_files.append(_with_side_files(source, sources))
        elif _is_outline(source, sources, options.sheet):
            upload.outlines += _with_side_files(source, sources)
    taken = {source.name for group in (upload.outlines, *raster_files) for source in group}
    tables = [source for source in sources if source.name not in taken]
    if tables or not taken:
        reading = inspect_files(tables if taken else files, options)
        # A licence or a metadata file that came with a layer is no reason to refuse the layer.
        if not taken or any(table.kind != "unused" for table in reading.tables):
            upload.reading = reading
    for group in raster_files:
        try:
            upload.rasters.append(read_raster(group, upload.layer_crs, options.sheet))
        except AmbiguityError as error:
            raise AmbiguityError(error.cause, "sheet", error.choices) from None
    return upload


def describe_reading(reading: Any) -> str:
    """The facts by which users recognise their own stations or records."""
    if reading.records is None:
        found, values = f"Found {counted(len(reading.stations), 'station')}", reading.stations.get("value")
        if values is None or values.isna().all():
            return f"{found}, without values."
        return f"{found}, with values from {values.min():g} to {values.max():g} {reading.units}".strip() + "."
    records, years = reading.records, rank_years(reading.records)
    minima = records.attrs.get("minima")
    year = years["extreme"].idxmin() if minima else years["extreme"].idxmax()
    extreme = f"{years.at[year, 'extreme']:g} {reading.units}".strip()
    return (
        f"Found {counted(years['stations'].sum(), 'yearly value')} at "
        f"{counted(records.sizes['station'], 'station')}, {years.index.min()}–{years.index.max()}. "
        f"The {'lowest' if minima else 'highest'} is {extreme}, at {years.at[year, 'station']} in {year}."
    )


def upload_doubts(reading: Reading | None, study: Study) -> list[str]:
    """What is worth checking in a new study, beyond what the reader reports."""
    doubts = [line for name in study.rasters for line in raster_doubts(study, name)]
    if reading and not reading.units and study.stations["value"].notna().any():
        doubts.append("The files name no units. Type them under “Units of the values”.")
    return doubts


def _with_side_files(source: Source, sources: list[Source]) -> list[Source]:
    stem = PurePosixPath(source.name.lower()).with_suffix("")
    beside = (item for item in sources if item.suffix in _SIDE_FILES)
    return [source, *(item for item in beside if item.name.lower().startswith(f"{stem}."))]


def _is_raster(source: Source) -> bool:
    if not is_netcdf(source):
        return gdal_driver(source) is not None
    try:
        read_raster(source)
    except InputError as error:
        return isinstance(error, AmbiguityError)  # it has several maps; else it may hold station series
    return True


def _is_outline(source: Source, sources: list[Source], layer: str | None) -> bool:
    if not is_vector(source):
        return False
    try:
        kinds = read_vector(source, sources, layer).geom_type.dropna()
    except InputError:
        return False  # the reader of tables says what is wrong
    return len(kinds) > 0 and not kinds.str.contains("Point").any()
