"""What one cell holds: nothing, a number, a date or text."""

import math
import re
import unicodedata
from enum import IntEnum
from functools import lru_cache

from condsim.reading.tables.dates import split_date
from condsim.reading.tables.vocabulary import UNIT


class Kind(IntEnum):
    EMPTY = 0
    MISSING = 1
    TEXT = 2
    DATE = 3
    PLACE = 4  # 46°47'33"N, or POINT (8 47)
    ANNOTATED = 5  # a number with a flag or unit, or a trace of rain
    WHOLE = 6
    POINT = 7
    COMMA = 8
    POINT_OR_GROUP = 9  # 1.234
    COMMA_OR_GROUP = 10  # 1,234


_MISSING = re.compile(
    r"(?i)[-–—_.*?/]+|#[^\s\d]\S*|<na>|-?nan|n\.?/?[adv]\.?|nat|null|none|nil|missing|miss|m|x|"
    r"no ?data|s/?d|k\.?a\.?|mq|\\n|lücke|lacune|fehlwert|falha|--:--"
)
_PLACE = re.compile(
    r"(?i)[-+NSEW]? ?[\d.,]+ ?[°o] ?[\dNSEWO].*|[-+]\d+:\d\d:[\d.]+|\d+ \d+ [\d.,]+ ?[NSEWO]"
    r"|(?:SRID=\d+;)?(?:MULTI)?POINT ?Z? ?\(.*"
)
_TRACE = re.compile(r"(?i)t|tr\.?|trace|ip|spur")
_WHOLE = re.compile(r"[-+]?\d+", re.ASCII)
_UNCLEAR = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_DECIMAL = re.compile(r"[-+]?(?:\d+([.,]?)\d*|([.,])\d+)(?:[eE][-+]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([ '’.,])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d*))?", re.ASCII)
_ANNOTATED = re.compile(rf"[<>~]? ?([-+]?[\d.,]*\d) ?(?:[*#]+|[A-Za-z]|{UNIT})?", re.ASCII)
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\u2060\ufeff]")


@lru_cache(maxsize=2**14)
def clean(text: str) -> str:
    """Without padding, control characters, or the marks that keep a spreadsheet cell as text."""
    if not (text.isascii() and text.isprintable()):
        text = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())
    text = text.strip()
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text[1:] if text.startswith("'") and re.fullmatch(r"'[-+=@\d][^']*", text) else text


@lru_cache(maxsize=2**14)
def read_cell(text: str) -> tuple[Kind, float]:
    """The kind of a cleaned cell and its number, if it has one. 1,234 and 1.234 both give 1.234."""
    if not text:
        return Kind.EMPTY, math.nan
    if len(text) > 80:
        return Kind.TEXT, math.nan
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text)
        text = re.sub(r"^[−–](?=[\d.,])", "-", text)
    if number := _number(text):
        return number if math.isfinite(number[1]) else (Kind.TEXT, math.nan)
    if _MISSING.fullmatch(text):
        return Kind.MISSING, math.nan
    if _TRACE.fullmatch(text):
        return Kind.ANNOTATED, 0.0
    if split_date(text):
        return Kind.DATE, math.nan
    if _PLACE.fullmatch(text):
        return Kind.PLACE, math.nan
    bare = text[1:-1] if text[0] + text[-1] in ("()", "[]") else text
    if (match := _ANNOTATED.fullmatch(bare)) and (number := _number(match[1])):
        return (Kind.TEXT, math.nan) if number[0] == Kind.COMMA_OR_GROUP else (Kind.ANNOTATED, number[1])
    return Kind.TEXT, math.nan


@lru_cache(maxsize=2**14)
def is_datum(text: str) -> bool:
    """Whether a cell is a number, a date or a place."""
    kind = read_cell(clean(text))[0]
    return kind >= Kind.DATE and kind != Kind.ANNOTATED


def plain_ids(labels: list[str]) -> list[str]:
    """Ids without what a spreadsheet adds to whole numbers: 7.0, 1,078 or 1 078."""
    plain = [unicodedata.normalize("NFKC", label) for label in labels]
    for pattern, extra in (
        (r"\d+(?:[.,]0)?", r"[.,]0$"),
        (r"\d{1,3}|[1-9]\d{0,2}(?:[, '’]\d{3})+", r"\D"),
    ):
        if all(re.fullmatch(f"{pattern}|", label) for label in plain):
            shortened = [re.sub(extra, "", label) for label in plain]
            return shortened if len(set(shortened)) == len(set(labels)) else labels
    return labels


def _number(text: str) -> tuple[Kind, float] | None:
    if _WHOLE.fullmatch(text):
        return Kind.WHOLE, float(text)
    if match := _UNCLEAR.fullmatch(text):
        kind = Kind.POINT_OR_GROUP if match[1] == "." else Kind.COMMA_OR_GROUP
        return kind, float(text.replace(",", "."))
    if match := _DECIMAL.fullmatch(text):
        return Kind.COMMA if "," in text else Kind.POINT, float(text.replace(",", "."))
    if match := _GROUPED.fullmatch(text):
        whole, group, mark, fraction = match.groups()
        kind = (
            Kind.COMMA if mark == "," or group == "." else Kind.POINT if mark or group == "," else Kind.WHOLE
        )
        return kind, float(f"{whole.replace(group, '')}.{fraction or 0}")
    return None
