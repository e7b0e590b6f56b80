"""Text whose columns are separated by spaces or have fixed widths."""

import re
from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from condsim.core.errors import InputError
from condsim.reading.tables.cells import is_datum
from condsim.reading.tables.row_kinds import UNIT_CELL
from condsim.reading.tables.table import NotATable
from condsim.reading.tables.vocabulary import role_of

Splitter = Callable[[str], list[str]]
_BY_SPACES = "fields are separated by spaces."
_FIXED = "the columns have fixed widths."
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_STAMP_OR_WORD = re.compile(r'"([^"]*)"|(\S+ \d\d?:\d\d\S*|\S+(?: [(\[]\S+[)\]])?)')
_DURATION_OR_WORD = re.compile(
    r"(?i)\S*\d (?:s|sec|min|mins|minutes?|h|hrs?|hours?|std|d|days?|tage?|j|jours?|d[ií]as?|yrs?|years?)\.?"
    r"(?!\S)(?: [(\[]\S+[)\]])?|\S+(?: [(\[]\S+[)\]])?"
)
_KEY_ROLES = {"year", "date", "month", "station", "name"}


def choose_splitter(sample: list[str], name: str) -> tuple[Splitter, str]:
    """The simplest way of splitting that gives every line of data, and the header, as many fields."""
    heading, body = _heading_and_body(sample)
    simple: list[Splitter] = [
        _words,
        _stamps_and_words,
        _phrases,
        partial(_durations_and_words, heading=heading),
    ]
    headings = [_uncomment(heading)] if heading else []
    for split in simple:
        if len({len(split(line)) for line in headings + body}) == 1 and len(split(body[0])) > 1:
            return _with_comments(split, heading), _BY_SPACES
    if fixed := _fixed_width(heading, body, name):
        return fixed, _FIXED
    if (
        len({len(_words(line)) for line in body}) > 1
        and len({len(_joined_words(line)) for line in body}) == 1
    ):
        return _with_comments(
            lambda line: (_joined_words if line != heading else _words)(line), ""
        ), _BY_SPACES
    return _with_comments(_words, heading), _BY_SPACES


def _heading_and_body(sample: list[str]) -> tuple[str, list[str]]:
    numeric = [not line.startswith("#") and any(map(is_datum, _words(line)[:12])) for line in sample]
    if not any(numeric):
        raise NotATable("no rows of numbers were found")
    breaks = [n + 1 for n in range(min(100, len(sample))) if not numeric[n]]
    lines_of_data = sum(numeric[:200])
    start = max(
        (n for n in breaks if sum(numeric[n:200]) > lines_of_data / 2 and sample[n - 1].strip()), default=0
    )
    body = [line for line, is_data in zip(sample[start:], numeric[start:], strict=True) if is_data]
    usual = np.median([len(_words(line)) for line in body])
    # Titles with a number in them, and footers, are much shorter or stand apart.
    while len(body) > 2 and not sample[sample.index(body[0]) + 1].strip() and sample.index(body[0]) < 5:
        body = body[1:]
    if (heading := _heading_with_numbers(body)) is not None:
        return body[heading], body[heading + 1 :]
    above = [line for line in sample[:start] if re.search(r"[^\W_]", line)]
    if len(above) > 1 and all(map(UNIT_CELL.fullmatch, _words(above[-1]))) and _names_a_key(above[-2]):
        above.pop()
    return above[-1] if above and len(_words(above[-1])) >= usual / 2 else "", body


def _heading_with_numbers(body: list[str]) -> int | None:
    """'Year  1 h  24 h' passes for data, but has more words than any line below it."""
    worded = [sum(not is_datum(word) for word in _words(line)) for line in body[:60]]
    for n in reversed(range(min(6, len(worded) - 1))):
        lower = sorted(worded[n + 1 :])
        if worded[n] > lower[int(0.8 * len(lower))] + 1 and _names_a_key(body[n]):
            is_keyed_too = _words(body[n])[0] == _words(body[n + 1])[0]
            return None if is_keyed_too or ":" in body[n] else n
    return None


def _names_a_key(line: str) -> bool:
    return not _KEY_ROLES.isdisjoint(map(role_of, _words(line)[:3]))


def _uncomment(line: str) -> str:
    return " " + line[1:] if line.startswith("#") else line


def _with_comments(split: Splitter, heading: str) -> Splitter:
    def splitter(line: str) -> list[str]:
        if line.startswith("#"):
            return split(_uncomment(line)) if line == heading else [line]
        return split(line)

    return splitter


def _words(line: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(line)] if '"' in line else line.split()


def _stamps_and_words(line: str) -> list[str]:
    return [quoted or bare for quoted, bare in _STAMP_OR_WORD.findall(line)]


def _durations_and_words(line: str, heading: str) -> list[str]:
    return _DURATION_OR_WORD.findall(line) if line in (heading, _uncomment(heading)) else _words(line)


def _phrases(line: str) -> list[str]:
    """A number after a decimal is a field of its own, however close."""
    return re.split(r"\s{2,}|\t", re.sub(r"(?<!\S)(-?\d+\.\d+) (?=-?\d)", r"\1  ", line.strip()))


def _joined_words(line: str) -> list[str]:
    """Neighbouring words are one name, except the first, which may be the station's code."""
    fields: list[str] = []
    for word in _words(line):
        is_code = len(fields) == 1 and (fields[0].isupper() or any(map(str.isdigit, fields[0])))
        if fields and not (is_code or is_datum(word) or is_datum(fields[-1]) or word == "NA"):
            fields[-1] += f" {word}"
        else:
            fields.append(word)
    return fields


def _spans(lines: list[str]) -> list[tuple[int, int]]:
    """The stretches of character positions that some line writes in."""
    written = np.zeros(max(map(len, lines)) + 2, bool)
    for line in lines:
        letters = np.frombuffer(line.encode("utf-32-le", "replace"), np.uint32)
        written[1 : len(letters) + 1] |= letters > 32
    edges = np.flatnonzero(np.diff(written))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def _tie_words(heading: str, columns: list[tuple[int, int]]) -> str:
    """The heading with its single spaces filled in, where a word overhangs the numbers of its column."""
    words = [match.span() for match in _DURATION_OR_WORD.finditer(heading)]
    under = [
        [column for column in columns if column[0] < stop and start < column[1]] for start, stop in words
    ]
    ties = list(words)
    anchors = {n: (words[n][0] == own[0][0], words[n][1] == own[-1][1]) for n, own in enumerate(under) if own}
    is_left_aligned = sum(starts - ends for starts, ends in anchors.values()) > 0
    for n in (n for n, own in enumerate(under) if not own and role_of(heading[slice(*words[n])]) != "flag"):
        left = n > 0 and words[n][0] - words[n - 1][1] == 1
        right = n + 1 < len(words) and words[n + 1][0] - words[n][1] == 1
        # A heading that ends where its numbers do is complete, so the next word belongs to the next column.
        before = [ends for m, (_, ends) in anchors.items() if m < n]
        ends_flush = all(before[-1:]) and not is_left_aligned
        if right and (ends_flush or not left):
            ties.append((words[n][0], words[n + 1][1]))
        elif left:
            ties.append((words[n - 1][0], words[n][1]))
    return "".join(
        "_" if any(start <= n < stop for start, stop in ties) else " " for n in range(len(heading))
    )


def _fixed_width(heading: str, body: list[str], name: str) -> Splitter | None:
    spans = _spans(body)
    # A header with a word for each column need not line up with them.
    loose_heading = len(_words(_uncomment(heading))) == len(spans)
    if heading and not loose_heading:
        spans = _spans([_tie_words(_uncomment(heading), spans), *body])
        spans = spans[:1] + [span for span in spans[1:] if heading[slice(*span)].strip()]
    cuts = [0, *(_cut(body, left[1], right[0]) for left, right in pairwise(spans))]
    pieces = [slice(*pair) for pair in zip(cuts, [*cuts[1:], None], strict=True)]
    cells = (line[piece].split() for line in body[:300] for piece in pieces)
    if len(pieces) < 2 or any(len(words) > 1 and all(map(is_datum, words)) for words in cells):
        return None

    def split(line: str) -> list[str]:
        if line == heading:
            return (
                _words(_uncomment(line)) if loose_heading else [_uncomment(line)[piece] for piece in pieces]
            )
        if line.startswith("#"):
            return [line]
        for cut in cuts[1:]:
            if len(pair := line[cut - 1 : cut + 1]) == 2 and not (pair[0].isspace() or pair[1].isspace()):
                if sum(map(is_datum, line.split())) > 1 and is_datum(line[pieces[0]]) == is_datum(
                    body[-1][pieces[0]]
                ):
                    raise InputError(
                        f"{name}: the line {line.strip()[:60]!r} is out of line with the others."
                    )
                return [line]
        return [line[piece] for piece in pieces]

    return split


def _cut(body: list[str], gap_start: int, gap_end: int) -> int:
    """Numbers grow to the left and text to the right, so the gap goes to whichever may need it."""
    starts_together = all(line[gap_end : gap_end + 1].strip() for line in body[:300])
    if starts_together or any(line[gap_start:gap_end].strip() for line in body):
        return gap_end - 1
    return gap_start
