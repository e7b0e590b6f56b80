"""JSON that is a list of rows, as web services give it."""

import json
import re
from typing import Any

import pandas as pd

from condsim.core.errors import InputError
from condsim.reading.sources import Source
from condsim.reading.tables.decoding import open_text
from condsim.reading.tables.table import NotATable, Table
from condsim.reading.tables.typed import table_from_frame

_MOST_KEYS = 1000


def is_json(source: Source) -> bool:
    start = source.data[:200].replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    # A file that is named so but starts with a comment is faulty JSON, not a table of text.
    is_named = source.suffix in (".json", ".geojson") and re.search(rb'\{\s*"', start) is not None
    return is_named or re.match(rb"(\[\s*)?\{", start) is not None


def load_json(source: Source) -> Any:
    try:
        return json.load(open_text(source)[0])
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source.name}, line {error.lineno}: not valid JSON ({error.msg}). "
            "Correct it, or export it again in UTF-8."
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{source.name} is not readable JSON. Save it as GeoJSON or CSV.") from None


def json_table(source: Source) -> Table:
    """The rows are the whole document, or its longest list."""
    document = load_json(source)
    parts = document.values() if isinstance(document, dict) else [document]
    rows = max((part for part in parts if isinstance(part, list)), key=len, default=[])
    is_flat = (
        all(isinstance(row, dict) for row in rows) and len({key for row in rows for key in row}) <= _MOST_KEYS
    )
    if not (rows and is_flat):
        raise NotATable("this JSON is neither GeoJSON nor a list of rows. Save it as GeoJSON or CSV")
    return table_from_frame(source.name, pd.DataFrame(rows, dtype=object))
