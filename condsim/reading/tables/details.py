"""Details such as 'Station: Basel' or 'Latitude (DD); 47.5' in the lines above a table."""

import re
from collections.abc import Iterator
from itertools import chain

from condsim.reading.tables.dates import read_year
from condsim.reading.tables.vocabulary import PLACE_ROLES, role_of

Row = list[str]
_NEXT_KEY = re.compile(r"[\s,;]+(?=[^\W\d_][\w.]{0,20}(?: ?\([^)]{0,20}\))? ?[:=])")
_WORD_AND_NUMBER = re.compile(r"([^\W\d_]+(?: [^\W\d_]{2,6}\.?)?) ([-+]?[A-Z]*\d[^\s,;]*(?: [NSEW]\b)?)")


def read_details(rows: list[Row]) -> dict[str, str]:
    """The first entry for each role: station, name, year, a coordinate or elevation."""
    details: dict[str, str] = {}
    for key, entry in chain(*map(_pairs, rows), _small_tables(rows)):
        role, entry = role_of(key), entry.strip(" ,;")
        if role in ("x", "y"):
            entry = re.sub(r"(?<=\d{4}) [^\W\d_]{3}.*", "", entry)  # the name of a CRS may follow
        if (
            (role in ("station", "name") and entry)
            or (role in PLACE_ROLES and re.search(r"\d", entry))
            or (role == "year" and read_year(entry))
        ):
            details.setdefault(str(role), entry)
    return details


def _pairs(row: Row) -> Iterator[tuple[str, str]]:
    cells = [cell for cell in (cell.lstrip("#% ")[:200] for cell in row[:20]) if cell]
    text = " ".join(cells)
    match = re.match(r"([^:=]*[^:=\d])[:=](.*)", text)
    inner = _WORD_AND_NUMBER.findall(" ".join(match[2].split())) if match else []
    if match and role_of(match[1]) in (None, "station") and _is_place(inner, match[2]):
        yield from (pair for pair in inner if role_of(pair[0]) in ("lon", "lat", "elevation"))
    elif match:
        entry, *others = _NEXT_KEY.split(match[2].strip())
        yield match[1], entry
        for other in others:
            key, entry = re.split("[:=]", other, maxsplit=1)
            yield key, entry
    elif len(cells) == 2 and not role_of(cells[1]):
        yield cells[0], cells[1]
    elif len(cells) == 3 and role_of(cells[0]) == "station" and role_of(cells[1]) in ("station", "name"):
        yield " ".join(cells[:2]), cells[2]
    else:
        yield from _WORD_AND_NUMBER.findall(text)


def _is_place(pairs: list[tuple[str, str]], text: str) -> bool:
    """'Lat 51.76 Lon -1.26' after a key such as 'Location:', with no name of a station before it."""
    return {"lon", "lat"} <= {role_of(key) for key, _ in pairs} and (
        text.lstrip().startswith(pairs[0][0]) or text.lstrip()[0].isdigit()
    )


def _small_tables(rows: list[Row]) -> Iterator[tuple[str, str]]:
    """A row of keys over a row of entries."""
    for keys, entries, below in zip(rows, rows[1:], [*rows[2:], []], strict=False):
        if len(below) == len(entries) and not any(map(role_of, below[:20])):
            continue
        if sum(map(bool, map(role_of, keys[:20]))) > 1 and not any(map(role_of, entries[:20])):
            yield from zip(keys, entries, strict=False)
