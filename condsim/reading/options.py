"""What a user can tell the reader, and the error that asks for it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from condsim.core.errors import InputError

PLANE = "plane"

OPTION_HELP = {
    "crs": "Coordinate system of the stations, such as EPSG:21781, or 'plane' for a map with no geography.",
    "coordinate_units": "Unit of projected coordinates: m or km.",
    "station_column": "Column that identifies the station.",
    "name_column": "Column with the station's name.",
    "x_column": "Column with the longitude or easting.",
    "y_column": "Column with the latitude or northing.",
    "value_column": "Column, NetCDF variable or R object that holds the values.",
    "time_column": "Column with the year or the date.",
    "where": "Keep only the rows with this entry, as COLUMN=TEXT.",
    "layout": "long (one column of values) or wide (a column for each station).",
    "sheet": "Sheet of a workbook, or layer of a GeoPackage.",
    "encoding": "Text encoding, such as utf-8 or cp1250.",
    "decimal": "Decimal mark in numbers such as 1,234: a point or a comma.",
    "date_order": "How to read 01/02/2000: day-first or month-first.",
    "missing": "Further codes that stand for a missing value.",
    "season": "Block for maxima of a daily or monthly series: year, water-year, or months such as Jun-Aug.",
    "duration": "Time over which a daily or hourly series is added up, such as 1h, 6h, 1d or 3d.",
    "completeness": "Share of a block that must have values for its maximum to count, from 0 to 1.",
    "minima": "The extremes are minima.",
    "units": "Units of the values, such as mm.",
}

FIXED_CHOICES = {
    "coordinate_units": ["m", "km"],
    "layout": ["long", "wide"],
    "decimal": [".", ","],
    "date_order": ["day-first", "month-first"],
}


class AmbiguityError(InputError):
    """The files can be read in more than one way. `option` settles it, and `choices` suggests values."""

    def __init__(self, cause: str, option: str, choices: Iterable[str] = ()) -> None:
        self.cause, self.option, self.choices = cause, option, list(dict.fromkeys(choices))
        shown = ", ".join(repr(choice) for choice in self.choices[:25])
        remedy = f"Set {option} (--{option.replace('_', '-')})"
        if self.choices:
            remedy += f", for example to {shown}{', …' if len(self.choices) > 25 else ''}"
        super().__init__(f"{cause} {remedy}.")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cause, self.option, self.choices)


@dataclass(frozen=True)
class ReadOptions:
    """Choices that override what the reader would work out. OPTION_HELP describes each."""

    crs: Any = None
    coordinate_units: str | None = None
    station_column: str | None = None
    name_column: str | None = None
    x_column: str | None = None
    y_column: str | None = None
    value_column: str | None = None
    time_column: str | None = None
    where: str | None = None
    layout: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    missing: tuple[str, ...] = ()
    season: str | None = None
    completeness: float = 0.8
    minima: bool = False
    units: str | None = None
    duration: str | None = None

    def __post_init__(self) -> None:
        codes: Any = () if self.missing is None else self.missing
        codes = [codes] if isinstance(codes, str | int | float) else codes
        object.__setattr__(self, "missing", tuple(str(code).strip() for code in codes))
        for name in OPTION_HELP:
            if isinstance(value := getattr(self, name), str):
                object.__setattr__(self, name, value.strip() or None)
        if isinstance(self.crs, str) and self.crs.lower() == PLANE:
            object.__setattr__(self, "crs", PLANE)

    @property
    def on_plane(self) -> bool:
        return isinstance(self.crs, str) and self.crs == PLANE

    def check(self) -> None:
        for name, choices in FIXED_CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise AmbiguityError(f"{getattr(self, name)!r} is not a known {name}.", name, choices)
        if not (isinstance(self.completeness, int | float) and 0 <= self.completeness <= 1):
            cause = f"Completeness is a share from 0 to 1, not {self.completeness!r}."
            raise AmbiguityError(cause, "completeness", ["0.8"])
        if self.where and "=" not in self.where:
            raise AmbiguityError(f"{self.where!r} is not of the form COLUMN=TEXT.", "where")
