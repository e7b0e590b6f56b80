"""Coordinates that share a cell, or are spread over several, as one column each."""

import re
from dataclasses import replace

import numpy as np

from condsim.reading.tables.table import Table
from condsim.reading.tables.vocabulary import fold, has_coordinates, role_of

_NUMBER = r"([-+]?[\d.]+(?:[eE][-+]?\d+)?)"
_POINT = re.compile(rf"(?i)(?:SRID=(\d+);)?(?:MULTI)?POINT ?Z? ?\(+ ?{_NUMBER} {_NUMBER}(?: [-\d.]+)? ?\)+")
_PAIR = re.compile(rf"[(\[]?{_NUMBER} ?[,; ] ?{_NUMBER}[)\]]?")
_BOTH = re.compile(r"(lat|lon|lng)[a-z]*?(?!\1)(lat|lon|lng)[a-z]*")
_MINUTES = re.compile(r"(?:(?:lat|lon)[a-z]*?)?(?:m|mm|min|minute[sn]?|minut[oi]s?)\d?|column\d+|")
_SECONDS = re.compile(r"(?:(?:lat|lon)[a-z]*?)?(?:s|ss|se[ckg][a-z]*)\d?|column\d+|")
_DEGREES = re.compile(r"(lat|lon)[a-z]*?(?:d|g|graus?|grados?|gradi)")


def gather_coordinates(table: Table) -> Table:
    if not table.has_header:
        return table
    for axis, letters in (("lat", {"N", "S"}), ("lon", {"E", "W", "O"})):
        table = _join_parts(table, axis, letters)
    if has_coordinates(table.roles):
        return table
    for column in (column for column, content in enumerate(table.content) if content == "text"):
        if split := _split_point(table, column) or _split_pair(table, column):
            return split
    return table


def _join_parts(table: Table, axis: str, letters: set[str]) -> Table:
    """Degrees, then minutes, seconds and a hemisphere in the columns after them."""
    words = [fold(name) for name in table.columns]
    starts = [
        c
        for c, word in enumerate(words)
        if table.roles[c] == axis or (word.startswith(axis) and _DEGREES.fullmatch(word))
    ]
    if not starts:
        return table
    parts = starts[:1]
    for pattern in (_MINUTES, _SECONDS):
        column = parts[-1] + 1
        is_whole = all(re.fullmatch(r"[-−+]?\d+", text) for text in table.examples(parts[-1]))
        if not (
            column < len(words) and is_whole and pattern.fullmatch(words[column]) and _below_60(table, column)
        ):
            break
        parts.append(column)
    column = parts[-1] + 1
    if column < len(words) and set() < {text.upper() for text in table.examples(column)} <= letters:
        parts.append(column)
    if len(parts) == 1:
        return table
    combinations, index = np.unique(table.cells[:, parts], axis=0, return_inverse=True)
    texts = [" ".join(cells).strip() if cells[0] else "" for cells in table.lexicon.texts[combinations]]
    texts = [text.replace(" ", "° ", 1) for text in texts]
    heading = table.columns[parts[0]] if table.roles[parts[0]] else axis
    table.assumed.append(f"{heading!r} goes on in the next {len(parts) - 1} of the columns.")
    return table.select([c for c in range(len(words)) if c not in parts]).with_column(
        heading, texts, index.ravel()
    )


def _below_60(table: Table, column: int) -> bool:
    numbers = table.lexicon.numbers[table.cells[:1000, column]]
    return table.content[column] == "numbers" and not ((numbers < 0) | (numbers > 60)).any()


def _split_point(table: Table, column: int) -> Table | None:
    if not _POINT.fullmatch(next(iter(table.examples(column)), "")):
        return None
    index, texts = table.distinct(column)
    points = [_POINT.fullmatch(text) for text in texts]
    east, north = ([point[group] if point else "" for point in points] for group in (2, 3))
    codes = {point[1] for point in points if point}
    table = table.with_column("geometry x", east, index).with_column("geometry y", north, index)
    return replace(table, geometry=True, crs=codes.pop() if len(codes) == 1 else None)


def _split_pair(table: Table, column: int) -> Table | None:
    """Only a heading such as 'lat, lon' says which comes first."""
    axes = _BOTH.search(fold(table.columns[column]))
    if not axes or role_of(axes[1]) == role_of(axes[2]):
        return None
    index, texts = table.distinct(column)
    pairs = [_PAIR.fullmatch(text) for text in texts]
    for group in (1, 2):
        cells = [pair[group] if pair else text for pair, text in zip(pairs, texts, strict=True)]
        table = table.with_column(axes[group], cells, index)
    return table
