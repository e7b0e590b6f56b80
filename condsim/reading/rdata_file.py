"""R's .RData and .rds files, parsed as data: no R code is run."""

import warnings
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from condsim.core import limits
from condsim.core.errors import InputError
from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.report import Report
from condsim.reading.sources import Source, open_sources
from condsim.reading.tables.table import Table
from condsim.reading.tables.typed import table_from_frame, table_from_matrix
from condsim.reading.tables.vocabulary import has_coordinates, role_of

_WORKSPACE = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"RDB2\n", b"RDB3\n")
_PLAIN = (*_WORKSPACE, b"X\n\x00\x00\x00")  # or a single object


def is_rdata(source: Source) -> bool:
    return source.data.startswith(_PLAIN) or source.suffix in (".rdata", ".rda", ".rds")


def read_rdata(source: Source) -> dict[str, Any]:
    """The file's objects by name: arrays, DataArrays (matrices with names), DataFrames and dicts."""
    import rdata

    # Unpacking here, and not in the parser, keeps the size limit.
    is_plain = source.data.startswith(_PLAIN)
    data = source.data if is_plain else b"".join(item.data for item in open_sources(source))
    try:
        if not data.startswith(_PLAIN) or data[5:6] not in b"XAB\x02\x03":
            raise ValueError("unknown format")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            sequences = {
                name: _bounded(expand) if b"compact" in name else expand
                for name, expand in rdata.parser.DEFAULT_ALTREP_MAP.items()
            }
            parsed = rdata.parser.parse_data(data, altrep_constructor_dict=sequences)
            objects = _convert(parsed, is_workspace=data.startswith(_WORKSPACE))
    except InputError:
        raise
    except Exception as error:  # the parser has no error type of its own
        raise InputError(f"{source.name} is not a readable R data file. Save it again from R.") from error
    if not isinstance(objects, dict):
        return {PurePosixPath(source.name).stem: objects}
    return {str(name): value for name, value in objects.items()}


def _convert(parsed: Any, is_workspace: bool) -> Any:
    """Of a workspace only the data are taken, and not its functions or environments."""
    import rdata

    kinds = rdata.parser.RObjectType
    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _dates, "ts": _time_series}

    def convert(item: Any) -> Any:
        return rdata.conversion.convert(replace(parsed, object=item), classes, default_encoding="utf-8")

    if not is_workspace:
        return convert(parsed.object)
    objects, link = {}, parsed.object
    while link.info.type == kinds.LIST:
        item, rest = link.value
        if item.info.type in (kinds.VEC, kinds.REAL, kinds.INT, kinds.STR, kinds.LGL):
            objects[convert(link.tag)] = convert(item)
        link = rest
    return objects


def _time_series(values: Any, attributes: Any) -> pd.DataFrame:
    """A `ts`, under years or decimal years."""
    start, _, frequency = attributes["tsp"]
    frame = _frame(values) if np.ndim(values) == 2 else pd.DataFrame({"value": values})
    times = start + np.arange(len(frame)) / frequency
    return frame.set_axis(pd.Index([f"{time:.10g}" for time in times], name="time"))


def _bounded(expand: Any) -> Any:
    """R stores 1:n as three numbers, so a tiny file can ask for any amount of memory."""

    def checked(state: Any) -> Any:
        limits.check_limit(
            8 * int(state.value[0]), limits.UNPACKED_BYTES, "bytes unpacked", "Save less data."
        )
        return expand(state)

    return checked


def _dates(days: Any, _attributes: Any) -> Any:
    return pd.to_datetime(np.ma.filled(np.ma.asarray(days, dtype=float), np.nan), unit="D").to_numpy()


def rdata_tables(source: Source, options: ReadOptions, report: Report) -> list[Table]:
    """Data frames as they are; a matrix of maxima is paired by position with its coordinates."""
    objects = read_rdata(source)
    for name, value in list(objects.items()):
        if isinstance(value, dict):
            objects |= {f"{name}${key}": item for key, item in value.items()}
    frames = {name: _frame(value) for name, value in objects.items() if getattr(value, "ndim", 0) == 2}
    places = next((name for name, frame in frames.items() if _holds_coordinates(name, frame, frames)), None)
    matrices = [
        name
        for name, frame in frames.items()
        if name != places
        and not any(role_of(str(column)) for column in frame.columns)
        and (len(frames[places]) in frame.shape if places else _labels(frame.columns) is not None)
        and all(pd.api.types.is_numeric_dtype(dtype) for dtype in frame.dtypes)
    ]
    tables = [
        table_from_frame(f"{source.name}/{name}", frame)
        for name, frame in frames.items()
        if name != places and name not in matrices and isinstance(objects[name], pd.DataFrame)
    ]
    ids = None
    if matrices:
        if len(matrices) > 1 and options.value_column not in matrices:
            raise AmbiguityError(f"{source.name} holds several matrices of values.", "value_column", matrices)
        chosen = options.value_column if options.value_column in matrices else matrices[0]
        values = frames[chosen]
        if places and values.shape[1] != len(frames[places]):
            values = values.T
        ids = _station_ids(frames[places], values) if places else _labels(values.columns)
        columns = _labels(values.columns)
        if columns is None or set(columns) != set(ids or ()):
            columns = ids
            report.assume(f"the columns of {chosen} are the rows of {places}, in order.", source.name)
        times = _labels(values.index) or _years(objects, len(values))
        table = table_from_matrix(f"{source.name}/{chosen}", times, columns or [], values.to_numpy(float))
        table.variables = matrices
        tables.append(table)
    if places:
        frame = frames[places]
        if _labels(frame.columns) is None:
            frame = frame.set_axis(["x", "y", "altitude"][: frame.shape[1]], axis=1)
        if ids and not any(role_of(str(column)) == "station" for column in frame.columns):
            frame = frame.assign(station=ids).reset_index(drop=True)
        tables.append(table_from_frame(f"{source.name}/{places}", frame))
    return tables


def _frame(value: Any) -> pd.DataFrame:
    if isinstance(value, pd.DataFrame):
        return value
    return value.to_pandas() if hasattr(value, "to_pandas") else pd.DataFrame(value)


def _holds_coordinates(name: str, frame: pd.DataFrame, frames: dict[str, pd.DataFrame]) -> bool:
    roles = {role_of(str(column)) for column in frame.columns}
    if has_coordinates(roles):
        return not roles & {"year", "date"}
    fits = any(len(frame) == other.shape[1] for key, other in frames.items() if key != name)
    return _labels(frame.columns) is None and frame.shape[1] in (2, 3) and fits


def _labels(index: pd.Index) -> list[str] | None:
    """None for the labels that R and pandas make up: 1, 2, … or V1, V2, …"""
    labels = [str(label).strip() for label in index]
    for prefix, start in (("", 0), ("", 1), ("V", 1), ("X", 1)):
        if labels == [f"{prefix}{number + start}" for number in range(len(labels))]:
            return None
    return None if any(label.startswith("NA.") for label in labels) else labels


def _station_ids(places: pd.DataFrame, values: pd.DataFrame) -> list[str]:
    table = table_from_frame("", places.reset_index(drop=True))
    for column, name in enumerate(table.columns):
        if role_of(name) == "station":
            return list(table.texts(column))
    return _labels(places.index) or _labels(values.columns) or [str(n + 1) for n in range(len(places))]


def _years(objects: dict[str, Any], count: int) -> list[str] | None:
    for name, value in objects.items():
        if role_of(name.rpartition("$")[2].removesuffix("s")) == "year" and np.shape(value) == (count,):
            return [str(year).removesuffix(".0") for year in np.asarray(value)]
    return None
