"""Delimited text: finding the separator and splitting the lines."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from condsim.core.errors import InputError
from condsim.reading.bounds import split_bounds
from condsim.reading.sources import Source
from condsim.reading.tables.cells import is_datum
from condsim.reading.tables.columns import Column, split_columns, unquoted
from condsim.reading.tables.decoding import open_text
from condsim.reading.tables.rows import tables_from_rows
from condsim.reading.tables.spaced import choose_splitter
from condsim.reading.tables.table import NotATable, Table

_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_SAMPLE_LINES = 5000
_FORMATS = "Use CSV or text, Excel, GeoJSON, KML, GeoPackage, a zipped shapefile, NetCDF or .RData"
_MOST_BYTES_AT_ONCE = 2**25


def text_tables(source: Source, encoding: str | None = None) -> list[Table]:
    stream, guessed = open_text(source, encoding)
    start = stream.read(4000)
    if not start.strip():
        raise NotATable("the file is empty")
    if len(re.findall("[\x00-\x08\x0e-\x1a\ufffd]", start.replace("\x00" * 2, ""))) > len(start) / 20 or (
        start.startswith(("%PDF", "\x00\x00"))
    ):
        raise NotATable(f"not a known format. {_FORMATS}")
    if re.match(r"\s*<[?!A-Za-z]", start):
        raise NotATable("XML and HTML are not read. Save the table as CSV or Excel")
    stream.seek(0)
    sample = list(islice(stream, _SAMPLE_LINES))
    lines = chain(sample, stream)
    delimiter = _choose_delimiter(sample)
    assumed: list[str] = []
    doubts: list[str] = []
    if guessed:
        remark = f"the text is taken to be in the code page {guessed}; if names look wrong, set encoding."
        (assumed if guessed == "cp1252" else doubts).append(remark)
    if delimiter:
        rows = _split(lines, delimiter, source.name)
        assumed += [] if delimiter == "," else [f"fields are separated by {_DELIMITERS[delimiter]}."]
    else:
        split, description = choose_splitter(sample, source.name)
        rows = map(split, lines)
        assumed.append(description)
    by_columns = partial(_by_columns, source, encoding or guessed, delimiter) if delimiter else None
    return tables_from_rows(
        source.name,
        rows,
        spaced=not delimiter,
        by_columns=by_columns,
        delimiter=delimiter or "",
        assumed=assumed,
        doubts=doubts,
    )


def _by_columns(
    source: Source, encoding: str | None, delimiter: str, start: int, width: int
) -> tuple[NDArray[np.int32], list[Column]] | None:
    """None if a line is too long, or has quotes other than around a whole cell."""
    if len(source.data) > _MOST_BYTES_AT_ONCE:
        return None
    stream = open_text(source, encoding)[0]
    if any(line.count('"') % 2 for line in islice(stream, start)):
        return None
    lengths, found = split_columns(stream, delimiter, range(width))
    if (lengths > width).any():
        return None
    columns = list(found.values())
    for column in (column for column in columns if '"' in "".join(column.texts)):
        column.texts[:] = map(unquoted, column.texts)
        if '"' in "".join(column.texts):
            return None
    return lengths, columns


def _choose_delimiter(sample: list[str]) -> str | None:
    """The separator that uncovers the most numbers and dates. None stands for spaces."""
    lines = [line[:2000] for line in sample[:300] if line.strip() and not line.startswith("#")]
    lines = lines[len(lines) // 3 :][-40:]
    scores = {
        delimiter: sum(
            sum(map(is_datum, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))))
            for line in lines
            if delimiter in line
        )
        for delimiter in _DELIMITERS
    }
    if not any(scores.values()):  # an event may hold nothing but names and bounds
        scores = {
            d: sum(bool(split_bounds(line.split(d)[-1].strip())) for line in lines if d in line)
            for d in scores
        }
    best = max(scores, key=scores.__getitem__)
    spaced = sum(is_datum(word) and word[-1] != "," for line in lines for word in line.split())
    if best == "\t" and _pads_with_tabs(sample):
        return None
    is_clear = scores[best] >= spaced / (1 if best == "," else 3) or _header_agrees(sample, lines, best)
    return best if scores[best] and is_clear else None


def _header_agrees(sample: list[str], body: list[str], delimiter: str) -> bool:
    """A header with as many commas as the data shows that they are not decimal commas."""
    counts = {line.count(delimiter) for line in body}
    headers = (
        line for line in sample[:300] if not any(map(is_datum, re.split(rf"[\s{delimiter}]", line[:2000])))
    )
    return len(counts) == 1 and any(line.count(delimiter) in counts and ", " not in line for line in headers)


def _pads_with_tabs(sample: list[str]) -> bool:
    """Runs of tabs that line the columns up, rather than mark empty cells."""
    lines = [line.strip("\n") for line in sample[:300] if "\t" in line]
    return (
        len({line.rstrip().count("\t") for line in lines}) > 1 == len({len(line.split()) for line in lines})
    )


def _split(lines: Iterator[str], delimiter: str, name: str) -> Iterator[list[str]]:
    # A quote in a comment opens no field.
    top = [line.replace('"', "") if line.startswith("#") else line for line in islice(lines, 300)]
    reader = csv.reader(chain(top, lines), delimiter=delimiter, skipinitialspace=True)
    line = 0
    try:
        for row in reader:
            line += 1
            if reader.line_num != line:
                if any(cell.count(delimiter) > 1 and cell.count("\n") > 1 for cell in row) or (
                    row[-1].endswith("\n") and delimiter in row[-1]
                ):
                    raise csv.Error
                yield row
                # Empty rows keep the line numbers of later messages right.
                yield from ([] for _ in range(reader.line_num - line))
                line = reader.line_num
            else:
                yield row
    except csv.Error:
        raise InputError(f"{name}, near line {line}: a quotation mark is never closed. Remove it.") from None
