"""NetCDF files, opened from memory, and the station series in them as tables."""

import io
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from condsim.core import limits
from condsim.core.errors import InputError
from condsim.core.wording import counted, some
from condsim.reading.cf_attributes import declared_crs, km_per_axis_unit, outside_valid_range
from condsim.reading.cf_times import TimeAxis, bounds_of, read_time_axis
from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.sources import Source
from condsim.reading.tables.table import Table
from condsim.reading.tables.typed import cell_text, table_from_frame, table_from_matrix
from condsim.reading.tables.vocabulary import role_of

_HDF5 = b"\x89HDF\r\n\x1a\n"
_STANDARD_NAMES = {
    "longitude": "lon",
    "latitude": "lat",
    "projection_x_coordinate": "x",
    "projection_y_coordinate": "y",
}


def is_netcdf(source: Source) -> bool:
    return source.data.startswith((_HDF5, b"CDF\x01", b"CDF\x02", b"CDF\x05"))


def open_netcdf(source: Source) -> xr.Dataset:
    """The file's root group, read lazily from memory, with times left as numbers."""
    try:
        if source.data.startswith(_HDF5):
            _check_self_contained(source)
        engine = "h5netcdf" if source.data.startswith(_HDF5) else "scipy"
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return xr.open_dataset(
                io.BytesIO(source.data), engine=engine, decode_times=False, decode_timedelta=False
            )
    except InputError:
        raise
    except Exception as error:  # each engine has its own errors for a damaged file
        raise InputError(f"{source.name} is not a readable NetCDF file. Save it as NetCDF-4.") from error


def _check_self_contained(source: Source) -> None:
    import h5py

    with h5py.File(io.BytesIO(source.data)) as file:
        names: list[bytes] = []
        file.id.links.visit(names.append)
        links = [file.id.links.get_info(name).type for name in names]
        outside = any(link not in (h5py.h5l.TYPE_HARD, h5py.h5l.TYPE_SOFT) for link in links)
        arrays = [] if outside else [item for name in names if isinstance(item := file[name], h5py.Dataset)]
        if outside or any(array.is_virtual or array.external for array in arrays):
            raise InputError(f"{source.name} refers to other files. Save a copy that holds its own data.")
        size = sum(array.nbytes for array in arrays if array.shape)
    limits.check_limit(size, limits.UNPACKED_BYTES, f"bytes unpacked in {source.name}", "Save a part of it.")


def netcdf_tables(source: Source, options: ReadOptions) -> list[Table]:
    """CF time series: a (time, station) array, ragged arrays, or one station a file."""
    with open_netcdf(source) as opened:
        try:
            data = opened.load()
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"{source.name} is damaged ({error}). Download or save it again.") from None
    bounds = set(map(bounds_of, data.variables.values()))
    roles = {str(name): _role(str(name), item) for name, item in data.variables.items() if name not in bounds}
    time = next((name for name, role in roles.items() if role == "year"), None)
    time = time or next((name for name, role in roles.items() if role == "date" and data[name].ndim), None)
    east = next((name for name, role in roles.items() if role in ("lon", "x")), None)
    north = next((name for name, role in roles.items() if role in ("lat", "y")), None)
    if east and north and (data[east].dims != data[north].dims or data[east].ndim > 1):
        if data[east].size * data[north].size > 1:
            raise InputError(f"{source.name} holds a grid, not station series. Load it as a covariate.")
        data = data.squeeze([*data[east].dims, *data[north].dims])
    anchor = east or next((name for name, role in roles.items() if role in ("station", "name")), None)
    station_dims = data[anchor].dims if anchor else ()
    places = _places(data, roles, station_dims, source)
    tables, doubts = [], []
    if (shared := places["station"].duplicated(keep=False) & ~places.duplicated(keep=False)).any():
        names = places.loc[shared, "station"]
        doubts.append(f"different stations share a name, and are numbered: {some(names.unique())}.")
        places.loc[shared, "station"] += " (" + (names.groupby(names).cumcount() + 1).astype(str) + ")"
    if east and north:
        crs = declared_crs(data, data.variables, km_per_axis_unit(data[east]))
        tables.append(table_from_frame(f"{source.name}/stations", places, crs=crs))
        tables[0].doubts += doubts
    if time:
        tables.append(_series(data, roles, time, station_dims, list(places["station"]), source, options))
    return tables


def _role(name: str, variable: xr.Variable) -> str | None:
    if variable.attrs.get("cf_role") == "timeseries_id":
        return "station"
    if " since " in str(variable.attrs.get("units", "")) and "bnd" not in name and "bound" not in name:
        return "date"
    return _STANDARD_NAMES.get(str(variable.attrs.get("standard_name"))) or role_of(name)


def _places(data: xr.Dataset, roles: dict[str, Any], dims: tuple[Any, ...], source: Source) -> pd.DataFrame:
    count = data.sizes[dims[0]] if dims else 1
    limits.check_limit(count, limits.FILE_STATIONS, f"stations in {source.name}", "Save fewer stations.")
    columns: dict[str, Any] = {}
    for name in sorted(roles, key=lambda name: "cf_role" not in data[name].attrs):
        variable, role = data[name], roles[name]
        if variable.dims == dims and (dims or role) and "sample_dimension" not in variable.attrs:
            label = role if role in ("station", "name", "lon", "lat", "x", "y") else name
            values = np.atleast_1d(variable.values)
            # condsim's own records are in km, whatever the unit of their CRS.
            km = km_per_axis_unit(variable) or float("minima" in data.attrs and "units" not in variable.attrs)
            if role in ("x", "y") and km not in (0, 0.001):
                label, values = f"{label} (km)", values * km
            elif label == name and role not in ("station", "lon", "lat") and values.dtype.kind in "fiu":
                values = _valid(variable, values)
            columns.setdefault(label, values)
    numbers = [source.name] if count == 1 else range(1, count + 1)
    columns["station"] = [cell_text(item) for item in columns.get("station", columns.get("name", numbers))]
    return pd.DataFrame(columns)


def _series(
    data: xr.Dataset,
    roles: dict[str, Any],
    time: str,
    station_dims: tuple[Any, ...],
    ids: list[str],
    source: Source,
    options: ReadOptions,
) -> Table:
    time_dims = set(data[time].dims)
    names = [
        str(name)
        for name, variable in data.data_vars.items()
        if time_dims <= set(variable.dims) <= time_dims | set(station_dims)
        and variable.dtype.kind in "fiu"
        and roles.get(str(name), "date") not in ("date", "year", "month", "day", "flag")
        and not {"instance_dimension", "flag_meanings"} & set(variable.attrs)
    ]
    if not names:
        raise InputError(f"{source.name} has no variable over time and stations alone. Save one that is.")
    if len(names) > 1 and options.value_column not in names:
        raise AmbiguityError(f"{source.name} holds several variables.", "value_column", names)
    variable = data[options.value_column if options.value_column in names else names[0]]
    axis, label = read_time_axis(data, time, source.name), f"{source.name}/{variable.name}"
    times, variable = axis.times, _usable(variable, axis, data[time].dims)
    if times.ndim == 1 and (variable.ndim == 2 or len(ids) == 1):
        values = variable.transpose(*data[time].dims, ...).values.reshape(len(times), -1)
        table = table_from_matrix(label, [cell_text(item) for item in times], ids, values)
    else:
        owner = _owners(data, variable, station_dims, source)
        stamps = xr.DataArray(times, dims=data[time].dims).broadcast_like(variable).transpose(*variable.dims)
        frame = {"station": np.array(ids, object)[owner], "date": stamps.values, "value": variable.values}
        long = pd.DataFrame({name: np.ravel(column) for name, column in frame.items()}).dropna(subset="date")
        table = table_from_frame(label, long.reset_index(drop=True))
    table.variables, table.calendar = names, axis.calendar
    table.assumed += axis.assumed
    table.doubts += axis.doubts
    table.value_units = str(variable.attrs.get("units", data.attrs.get("units", "")))
    return table


def _valid(variable: xr.DataArray, values: Any) -> Any:
    outside = outside_valid_range(variable, values)
    return np.where(outside, np.nan, values) if outside.any() else values


def _usable(variable: xr.DataArray, axis: TimeAxis, time_dims: tuple[Any, ...]) -> xr.DataArray:
    """Without the values that the file itself rules out, or that are totals over several steps."""
    valid = variable.copy(data=_valid(variable, variable.values))
    if lost := int(variable.count() - valid.count()):
        axis.assumed.append(f"outside the file's valid range, and so gaps: {counted(lost, 'value')}.")
    is_extreme = re.search("maximum|minimum", str(variable.attrs.get("cell_methods", "")))
    if axis.overlong is None or is_extreme or not axis.overlong.any():
        return valid
    single = valid.where(~xr.DataArray(axis.overlong, dims=time_dims))
    if lost := int(valid.count() - single.count()):
        axis.doubts.append(
            f"{counted(lost, 'value')} accumulated over several steps, by the time bounds, left out."
        )
    return single.assign_attrs(variable.attrs)


def _owners(data: xr.Dataset, variable: xr.DataArray, station_dims: tuple[Any, ...], source: Source) -> Any:
    """The station of each value, in CF's incomplete, contiguous and indexed layouts."""
    if variable.ndim == 2:
        return np.indices(variable.shape)[variable.dims.index(station_dims[0])]
    for helper in data.variables.values():
        if "instance_dimension" in helper.attrs:
            return helper.values.astype(int)
        if "sample_dimension" in helper.attrs and helper.values.sum() == variable.size:
            return np.repeat(np.arange(helper.size), helper.values.astype(int))
    raise InputError(f"{source.name} does not say which station each value of {variable.name} belongs to.")
