"""What the units say about a quantity."""

import re

_PER_TIME = r"(?:\s*(?:/|per\b)\s*\d*\s*[a-z]+|\s+[a-z]+\^?-1)?"
_SHARE = r"(?:(?:0\.0?1|1/100?|tenths of|hundredths of)\s*(?:an? )?)?"
_DEPTH = r"(?:mm|cm|in|inch(?:es)?|millimet(?:re|er)s?|kg ?m\^?-2|(?:l|kg)/m[2²])"
_SPEED_OR_FLOW = r"(?:m|km|ft|l|m\^?3|m³|ft3)\s*(?:/\s*(?:s|hr?)|[sh]\^?-1)|mph|kph|kmh|knots?|kts?|kn|cfs"
_NEVER_NEGATIVE = re.compile(f"{_SHARE}(?:{_DEPTH}{_PER_TIME}|{_SPEED_OR_FLOW})")
_TEMPERATURE = re.compile(r".*(?:°|℃|℉|deg|celsius|fahrenheit|kelvin).*|[cfk]")


def never_negative(units: str) -> bool:
    """Depths of rain or snow, their rates, speeds and flows."""
    return bool(_NEVER_NEGATIVE.fullmatch(units.strip().lower()))


def is_temperature(units: str) -> bool:
    return bool(_TEMPERATURE.fullmatch(units.strip().lower()))
