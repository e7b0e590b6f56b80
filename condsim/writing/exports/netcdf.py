"""CF NetCDF, written a batch at a time. docs/exports.md lists its contents."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import IO, Any

import numpy as np
import xarray as xr
from pyproj.exceptions import CRSError

from condsim.core.checks import whole_number
from condsim.core.errors import InputError
from condsim.core.version import __version__
from condsim.geo.grid import Grid
from condsim.geo.projection import LONLAT, from_km, km_per_unit, parse_crs
from condsim.margins import Gumbel, UnitFrechet
from condsim.simulation.checks import convergence_words
from condsim.simulation.simulation import Simulation
from condsim.summaries.summary import Summary
from condsim.writing.exports.hdf5_target import hdf5_target
from condsim.writing.exports.maps import (
    LEVELS,
    chance_maps,
    check_chances,
    checked_levels,
    grid_of,
    summary_maps,
)

FORMAT = "condsim-draws"
VERSION = 2
_MAKER = {"Conventions": "CF-1.10", "source": f"condsim {__version__}"}
_FIELDS = ("field", "source")
_SLICE_VALUES = 1_000_000


def write_netcdf(
    path: str | os.PathLike[str] | IO[bytes],
    simulation: Simulation,
    draws: xr.Dataset | Iterable[xr.Dataset] | None = None,
    *,
    keep_draws: bool = True,
    levels: Sequence[float] = LEVELS,
    title: str = "",
    credit: str = "",
    threshold: float | None = None,
    years: float | None = None,
    shows: str = "",
    trust: str = "",
    stop_after: int | None = None,
) -> Summary:
    """Run a simulation on a Grid into a NetCDF file, in memory that does not grow with the draws.

    Args:
        path: A name, or an open file that can also be read. An existing file is replaced once the new one is
            complete.
        simulation: Its targets must be a Grid.
        draws: Draws to write instead of running it: a Dataset, or all of `simulation.batches(...)`.
        keep_draws: If false, the file holds only the maps and the partitions.
        levels: Of the quantile maps, between 0 and 1.
        title: The file's title.
        credit: The source of the data.
        threshold: Also map the chance of passing this value, in the margins' units.
        years: Also map the chance of passing each cell's own level of this return period.
        shows: The event in words; by default "a year's maxima" or "one storm".
        trust: What is known of the model and its validation. How the chains went is added.
        stop_after: Write only so many draws, as a run that was stopped there had made them.

    Returns:
        The summary of the draws.

    Examples:
        >>> import io
        >>> grid = condsim.Grid([0, 10], [0, 10])
        >>> simulation = condsim.Simulation(condsim.BrownResnick(25, 1), grid, [[5, 5]], [3.0], n=10)
        >>> condsim.write_netcdf(io.BytesIO(), simulation, levels=[0.1, 0.9]).n
        10
    """
    import h5netcdf

    grid, levels, summary = grid_of(simulation), checked_levels(levels), Summary(simulation)
    check_chances(threshold, years)
    count = draws.sizes["draw"] if isinstance(draws, xr.Dataset) else simulation.n
    batches = _slices(draws) if isinstance(draws, xr.Dataset) else draws or simulation.batches()
    if stop_after is not None:
        count = min(count, whole_number(stop_after, "stop_after", 1))
        batches = _first(batches, count)
    with hdf5_target(path) as target, h5netcdf.File(target, "w") as file:
        writer = GridWriter(file, grid)
        writer.add_stations(simulation)
        for batch in batches:
            writer.add_draws(batch if keep_draws else batch.drop_vars(_FIELDS), summary.n, count)
            target.check()
            summary.add(batch)
        if summary.n != count or not count:
            raise InputError(f"Only {summary.n:,} of the {simulation.n:,} draws were given. Give them all.")
        writer.add_maps(summary_maps(simulation, summary, levels))
        writer.add_maps(chance_maps(simulation, summary, threshold, years))
        kind = (
            "one storm"
            if simulation.one_storm
            else f"a year's {'minima' if simulation.margins.minima else 'maxima'}"
        )
        about = {"title": title or "Conditional simulation", "credit": credit, "shows": shows or kind}
        about["trust"] = f"{trust} {convergence_words(batch.attrs)[0]}".strip()
        run = {
            "format": FORMAT,
            "format_version": VERSION,
            "draws": count,
            "one_storm": int(simulation.one_storm),
        }
        describe(file, _MAKER | about | run | batch.attrs)
    return summary


def write_maps(path: str | os.PathLike[str] | IO[bytes], maps: xr.Dataset, grid: Grid) -> None:
    """(y, x) maps alone, with the dataset's attributes."""
    import h5netcdf

    with hdf5_target(path) as target, h5netcdf.File(target, "w") as file:
        GridWriter(file, grid).add_maps(maps)
        describe(file, _MAKER | maps.attrs)


def _grid_mapping(crs: str) -> dict[str, Any]:
    """In the older WKT where that says the same, since PROJ refuses the code of a method newer than itself."""
    parsed = parse_crs(crs)
    # pyproj warns where CF has no name for a parameter, but crs_wkt holds them all.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        mapping = parsed.to_cf()
    with suppress(CRSError):
        if (older := parsed.to_wkt("WKT1_GDAL")) and parse_crs(older).equals(parsed, ignore_axis_order=True):
            mapping["crs_wkt"] = older
    return mapping


def _first(batches: Iterable[xr.Dataset], count: int) -> Iterator[xr.Dataset]:
    for batch in batches:
        yield batch.isel(draw=slice(count))
        if (count := count - batch.sizes["draw"]) <= 0:
            return


def _slices(draws: xr.Dataset) -> Iterator[xr.Dataset]:
    """Draws may be on disk, and are never loaded whole."""
    step = max(1, _SLICE_VALUES // (draws.sizes["y"] * draws.sizes["x"]))
    return (draws.isel(draw=slice(first, first + step)) for first in range(0, draws.sizes["draw"], step))


class GridWriter:
    """Coordinates are written in the CRS's own unit, since that is what a GIS expects; on a plane, in km."""

    def __init__(self, file: Any, grid: Grid) -> None:
        self._file, self._crs = file, grid.crs
        km = km_per_unit(grid.crs)
        self._length = {1.0: "km", 0.001: "m"}.get(km, f"{1000 * km:.15g} m")
        for name, axis in (("y", grid.y), ("x", grid.x)):
            file.dimensions[name] = len(axis)
            attrs = {"standard_name": f"projection_{name}_coordinate", "axis": name.upper()}
            self.add(name, (name,), axis * (1 / km), attrs | {"units": self._length})
        if grid.crs:
            self.add("crs", (), np.int32(0), _grid_mapping(grid.crs))

    def add(self, name: str, dims: tuple[Any, ...], values: Any, attrs: dict[str, Any]) -> None:
        self._create(name, dims, np.asarray(values).dtype, attrs)[...] = values

    def add_maps(self, maps: Mapping[Any, xr.DataArray]) -> None:
        for name, layer in maps.items():
            self.add(
                str(name), layer.dims, layer.to_numpy(), {k: v for k, v in layer.attrs.items() if k != "crs"}
            )

    def add_stations(self, simulation: Simulation) -> None:
        stations, units = simulation.stations, simulation.margins.units
        if not len(stations):
            return
        self._file.dimensions["station"] = len(stations)
        # CF keeps text out of coordinate variables. These labels are characters, since HDF5 reads strings of
        # varying length back as it writes them, and crashes on what a full disk gives it.
        ids = np.array([_storable(str(name)).encode() for name in stations.index])
        self._file.dimensions["id_length"] = ids.itemsize
        labels = {"long_name": "station id", "_Encoding": "utf-8"}
        self.add("station_id", ("station", "id_length"), ids.view("S1").reshape(len(ids), -1), labels)
        x, y = from_km(stations["x"], stations["y"], self._crs)
        columns = {"x": (x, self._length), "y": (y, self._length), "value": (simulation.values, units)}
        for side, bounds in (("lower", simulation.lower), ("upper", simulation.upper)):
            columns |= {} if bounds is None else {side: (bounds, units)}
        if simulation.partition is not None:
            known = np.array([-1 if label is None else label for label in simulation.partition], np.int32)
            self.add("station_storm", ("station",), known, {"long_name": "known storm of the station, or -1"})
        if self._crs:
            lon, lat = from_km(stations["x"], stations["y"], self._crs, LONLAT)
            columns |= {"lon": (lon, "degrees_east"), "lat": (lat, "degrees_north")}
        for name, (values, unit) in columns.items():
            self.add(f"station_{name}", ("station",), values, {"long_name": f"station {name}", "units": unit})

    def add_draws(self, batch: xr.Dataset, first: int, count: int) -> None:
        if not first:
            self._file.dimensions["draw"] = count
            self.add("draw", ("draw",), np.arange(count, dtype=np.int32), {"long_name": "number of the draw"})
        for name, values in batch.data_vars.items():
            if not values.size:
                continue
            if not first:
                self._create(str(name), values.dims, values.dtype, {"long_name": "draw"} | values.attrs)
            self._file[name][first : first + len(values)] = values.to_numpy()

    def _create(self, name: str, dims: tuple[Any, ...], dtype: Any, attrs: dict[str, Any]) -> Any:
        is_map = dims[-2:] == ("y", "x")
        gap = np.nan if is_map and dtype.kind == "f" else None
        variable = self._file.create_variable(name, dims, dtype, fillvalue=gap)
        if attrs.get("units") in (UnitFrechet.units, Gumbel.units):
            attrs = attrs | {"units": "1", "comment": f"on the {attrs['units']} scale"}
        if "station" in dims and name != "station_id":
            attrs = attrs | {"coordinates": "station_id"}
        describe(variable, attrs | ({"grid_mapping": "crs"} if is_map and self._crs else {}))
        return variable


def describe(owner: Any, attrs: dict[str, Any]) -> None:
    for name, value in attrs.items():
        if isinstance(value, int) and abs(value) >= 2**63:
            value = str(value)
        if isinstance(value, str):
            value = _storable(value)
            # Older tools read only character attributes, which have to be short and ASCII.
            value = np.bytes_(value) if value.isascii() and len(value) < 10_000 else value
        if np.ndim(value) or value not in ("", b""):
            owner.attrs[name] = value


def _storable(text: str) -> str:
    return text.replace("\0", "").encode(errors="replace").decode()
