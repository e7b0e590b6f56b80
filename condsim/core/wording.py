"""Numbers, counts and lists in words."""

import math
from collections.abc import Iterable, Sequence


def some(items: Iterable[object], shown: int = 5) -> str:
    """'a, b and 7 more': a list short enough for one line."""
    texts = [str(item) for item in items]
    rest = len(texts) - shown
    return ", ".join(texts[:shown]) + (f" and {rest:,} more" if rest > 0 else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def name_stations(ids: Sequence[str]) -> str:
    """The subject of a sentence: "Station 7", or "Stations 7, 8 and 16"."""
    names = [str(name) for name in ids[:5]]
    if len(ids) > len(names):
        names.append(f"{len(ids) - len(names):,} more")
    return f"Station {names[0]}" if len(names) == 1 else f"Stations {', '.join(names[:-1])} and {names[-1]}"


def number(value: float, digits: int = 3) -> str:
    """`value` to so many significant digits, with no exponent at everyday sizes."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if value == 0:
        return "0"
    magnitude = math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
    if not -5 < magnitude < 9:
        return f"{value:.{digits - 1}e}"
    return f"{value:,.{max(0, digits - 1 - magnitude)}f}"


def percent(share: float) -> str:
    """A share in whole percent, with a decimal where rounding would make it look like none or all."""
    if 0 < share < 0.0005:
        return "under 0.1%"
    if 0.9995 < share < 1:
        return "over 99.9%"
    return f"{share:.1%}" if 0 < min(share, 1 - share) < 0.01 else f"{share:.0%}"


def years_words(years: float, longest: float = 10_000) -> str:
    """A return period, to no more digits than any record supports."""
    if years >= longest:
        return f"over {longest:,.0f} years"
    return (
        "under 2 years"
        if years < 1.5
        else f"about {float(f'{years:.{1 + (10 <= years < 200)}g}'):,.0f} years"
    )
