"""Tables from formats that store numbers and dates as such."""

import datetime
from typing import Any

import numpy as np
import pandas as pd
import shapely

from condsim.reading.tables.table import Lexicon, Table


def cell_text(value: Any) -> str:
    """A value as text that reads back as the same value."""
    if isinstance(value, str):
        return value
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else str(value).removesuffix(".0")
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace")
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, np.datetime64):
        return "" if np.isnat(value) else str(value.astype("datetime64[s]")).removesuffix("T00:00:00")
    if isinstance(value, datetime.datetime):
        return value.isoformat(timespec="seconds").removesuffix("T00:00:00")
    return str(value)


def _encode(name: str, headings: list[str], blocks: list[Any], **details: Any) -> Table:
    raw: list[str] = []
    columns = []
    for block in blocks:
        flat = np.ravel(block)
        if flat.dtype.kind in "OSU":
            flat = np.array([cell_text(value) for value in flat], object)
        index, values = pd.factorize(flat, use_na_sentinel=False)
        columns.append((index + len(raw)).astype(np.int32).reshape(np.shape(block)))
        raw += map(cell_text, values)
    lexicon, entry = Lexicon.of(raw)
    cells = entry[np.column_stack(columns)] if columns else np.zeros((0, 0), np.int32)
    lines = np.arange(1, len(cells) + 1, dtype=np.int32)
    return Table(name, headings, cells, lexicon, lines, typed=True, **details)


def table_from_frame(name: str, frame: pd.DataFrame, crs: Any = None) -> Table:
    """An index that says something becomes the first column, and geometry the last two."""
    if frame.index.name is not None or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True, names=frame.index.name or "")
    shapes = getattr(frame, "active_geometry_name", None)
    columns = [
        (cell_text(label).strip(), column.to_numpy()) for label, column in frame.items() if label != shapes
    ]
    assumed = []
    if shapes:
        crs, geometry = frame.crs, np.asarray(frame.geometry)
        centres = shapely.centroid(geometry)
        centres[shapely.is_empty(centres)] = None
        columns += [("geometry x", shapely.get_x(centres)), ("geometry y", shapely.get_y(centres))]
        if (shapely.get_num_coordinates(geometry) > 1).any():
            assumed.append("features that are not single points stand at their centres.")
    headings, blocks = [label for label, _ in columns], [values for _, values in columns]
    return _encode(name, headings, blocks, crs=crs, geometry=bool(shapes), assumed=assumed)


def table_from_matrix(name: str, times: list[str] | None, stations: list[str], values: Any) -> Table:
    """A row for each time and a column for each station. Without times, the years are numbered from 1."""
    labels = np.array(times or [str(number + 1) for number in range(len(values))], object)
    assumed = [] if times else [f"the rows have no years, so they are numbered from 1 to {len(values)}."]
    headings = ["time" if times else "year number", *stations]
    return _encode(name, headings, [labels, values], wide=True, assumed=assumed)
