"""Longitudes and latitudes with minutes, seconds and compass letters."""

import re

from condsim.reading.tables.vocabulary import fold

_PART = r"(\d+(?:[.,]\d+)?)"
_SECONDS = rf"(?:(?: ?['′’´m:] ?| )(?:{_PART} ?(?:[\"″”]|''|′′|’’)?)?)?"
_ANGLE = re.compile(rf"(?i)([-−+NSEWO])? ?{_PART}(?:(?: ?[°ºd:] ?| )(?:{_PART}{_SECONDS})?)? ?([NSEWO])?")
_PACKED = re.compile(r"(\d{2,3})(\d\d)(\d\d)([NSEWO])")
_SOUTH_OR_WEST = re.compile(r"(?i)(?<![^\W_])(?:[SW]|south|west|sur|sul|sud|süd|oeste|ouest|ovest)[)\] ]*$")


def read_angle(text: str, heading: str = "") -> float | None:
    """Decimal degrees. The heading's language tells O for Ost from O for Ouest, Oeste or Ovest."""
    match = _ANGLE.fullmatch(_PACKED.sub(r"\1 \2 \3\4", text))
    if not match:
        return None
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.groups()[1:4])
    signs = ((match[1] or "") + (match[5] or "")).upper()
    if "O" in signs:
        if not re.search("longitud|lange|lengte", fold(heading)):
            return None
        signs = signs.replace("O", "W" if "longitud" in fold(heading) else "E")
    if degrees > 360 or minutes >= 60 or seconds > 60:
        return None
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if set(signs) & set("-−SW") else 1)


def counts_south_or_west(heading: str) -> bool:
    """'Longitude (°W)', but not 'Longitude (E/W)' or 'Longitude (negative west)'."""
    return bool(_SOUTH_OR_WEST.search(heading)) and not re.search(r"(?i)/|neg|[(\[ ][-−]", heading)
