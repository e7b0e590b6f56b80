"""A cell that holds a value or bounds on one: 42.5, >150, <5 or 80–120. Files and typed entries share it."""

import html
import math
import re
import unicodedata
from typing import NamedTuple

from condsim.core.errors import InputError
from condsim.reading.tables.cells import Kind, clean, read_cell
from condsim.reading.tables.typed import cell_text
from condsim.reading.tables.vocabulary import UNIT

_NUMBER = rf"([-+]?(?:\d[\d.,'’]*?(?: \d{{3}}[\d.,]*?)?|[.,]\d+))(?<![.,])(?: ?(?:{UNIT}))?"
_ABOVE = (
    r">=?|=>|[≥⩾≧]|over|above|(?:more|greater) than|at least|exceeded|"
    r"über|mehr als|mindestens|plus de|au moins|m[aá]s de|mais de|oltre"
)
_BELOW = (
    r"<=?|=<|[≤⩽≦]|under|below|less than|at most|up to|"
    r"unter|weniger als|höchstens|bis(?: zu)?|moins de|au plus|menos de|meno di"
)
_LESS = r" ?(?:<=?|≤) ?"
_TO = r"(?: ?(?:[-–—~]|--|\.{2,3}|to|bis|tot|à|a) ?)"
# Each with the groups of its lower and its upper bound.
_FORMS = [
    (re.compile(f"(?i){pattern}"), lower, upper)
    for pattern, lower, upper in (
        (rf"(?:{_ABOVE}) ?{_NUMBER}", 1, None),
        (rf"{_NUMBER} ?(?:\+|or (?:more|over|above)|and (?:over|above))(?: ?(?:{UNIT}))?", 1, None),
        (rf"(?:{_BELOW}) ?{_NUMBER}", None, 1),
        (rf"{_NUMBER} (?:or (?:less|under|below)|and (?:under|below))", None, 1),
        (rf"(?!-){_NUMBER}--{_NUMBER}", 1, 2),
        (rf"(?:from |von |de )?{_NUMBER}{_TO}{_NUMBER}", 1, 2),
        (rf"(?:between|zwischen|entre) {_NUMBER} (?:and|und|et|y|e) {_NUMBER}", 1, 2),
        (rf"[(\[] ?{_NUMBER} ?(?:;|, |,(?=\S*\.)|[-–]) ?{_NUMBER} ?[)\]]", 1, 2),
        (rf"(?:{_ABOVE}) ?{_NUMBER}[,; ]*(?:and |& ?)?(?:{_BELOW}) ?{_NUMBER}", 1, 2),
        (rf"{_NUMBER}{_LESS}[a-z]{_LESS}{_NUMBER}", 1, 2),
    )
]
_HOW = "Write a number, or a bound such as >150, <5 or 80–120."


class Observation(NamedTuple):
    """A station with a bound has no value. NaN stands for whatever is not known."""

    value: float = math.nan
    lower: float = math.nan
    upper: float = math.nan


def split_bounds(text: str) -> tuple[str, str] | None:
    """The lower and the upper bound as written, with '' for an open side. None if the cell has no bounds."""
    if len(text) > 60:
        return None
    text = unicodedata.normalize("NFKC", html.unescape(text)).replace("−", "-")
    text = re.sub(
        r"(?<=\d) ?(?:[*#]+|[A-Za-z])$", "", re.sub(r"^[(\[]([<>≤≥][^,;]*)[)\]]$", r"\1", text)
    )  # flags
    for form, *groups in _FORMS:
        if match := form.fullmatch(text):
            lower, upper = (match[group] if group else "" for group in groups)
            if all(read_cell(side)[0] >= Kind.WHOLE for side in (lower, upper) if side):
                return lower, upper
    return None


def read_observation(cell: object, decimal: str | None = None) -> Observation:
    """A typed or stored cell. `decimal` settles 1,234 and 1.234; without it, only a point is taken on trust."""
    text = clean(cell_text(cell))
    if not (sides := split_bounds(text)):
        return Observation(_number(text, text, decimal))
    lower, upper = (_number(side, text, decimal) for side in sides)
    if lower > upper:
        raise InputError(f"In {text!r} the first bound is above the second. Write the smaller one first.")
    return Observation(lower) if lower == upper else Observation(math.nan, lower, upper)


def write_observation(value: float, lower: float = math.nan, upper: float = math.nan) -> str:
    """The shortest text that `read_observation` reads back."""
    value_text, low, high = (f"{n:.12g}" if math.isfinite(n) else "" for n in (value, lower, upper))
    if value_text or not (low or high):
        return value_text
    if low and high:
        return f"{low} to {high}" if lower < 0 else f"{low}–{high}"
    return f">{low}" if low else f"<{high}"


def _number(text: str, cell: str, decimal: str | None) -> float:
    kind, number = read_cell(text)
    if kind in (Kind.TEXT, Kind.DATE, Kind.PLACE):
        raise InputError(f"{cell[:40]!r} is not a number. {_HOW}")
    mark = {Kind.POINT_OR_GROUP: ".", Kind.COMMA_OR_GROUP: ","}.get(kind)
    if mark == "," and decimal is None:
        raise InputError(
            f"In {cell!r} the comma could mark decimals or thousands. "
            f"Write {number:g} or {number * 1000:.0f}."
        )
    return float(round(number * 1000)) if mark and mark != (decimal or ".") else number
