"""What came of reading some files, in a form to show and to correct."""

from dataclasses import dataclass, field
from typing import Any, Self

import geopandas as gpd
import numpy as np
import pandas as pd
import xarray as xr

from condsim.core.errors import InputError
from condsim.core.wording import counted, some
from condsim.geo.projection import parse_crs
from condsim.reading.options import FIXED_CHOICES, AmbiguityError
from condsim.reading.records.durations import DURATION_CHOICES
from condsim.reading.records.plan import Plan
from condsim.reading.records.seasons import SEASON_CHOICES
from condsim.reading.records.station_lists import NOT_COVARIATES
from condsim.reading.report import Report, short_name
from condsim.reading.tables.decoding import COMMON_ENCODINGS

COLUMN_OPTIONS = ("station_column", "name_column", "x_column", "y_column", "value_column", "time_column")
_MOST_CHOICES = 200


@dataclass(frozen=True)
class TablePreview:
    name: str
    kind: str  # "stations", "records" or "unused"
    columns: list[str]
    roles: dict[str, str]  # the column in effect for each option
    head: pd.DataFrame
    rows: int

    @classmethod
    def of(cls, plan: Plan) -> Self:
        table = plan.table
        time = plan.time.get("date", plan.time.get("year")) if plan.kind == "records" else None
        found = zip(COLUMN_OPTIONS, (plan.station, plan.name, plan.x, plan.y, plan.value, time), strict=True)
        roles = {option: table.columns[column] for option, column in found if column is not None}
        return cls(
            table.name, plan.kind, table.columns, roles, table.head(), table.rows_in_file or len(table)
        )


@dataclass
class Reading:
    """With an `error`, the tables and choices are still there to correct it with."""

    stations: gpd.GeoDataFrame | None = None
    records: xr.Dataset | None = None
    crs: str | None = None
    units: str = ""
    report: Report = field(default_factory=Report)
    error: InputError | None = None
    tables: list[TablePreview] = field(default_factory=list)
    choices: dict[str, list[str]] = field(default_factory=dict)

    def show(self, plans: list[Plan]) -> None:
        """Keep a preview of each table, those in use first, and the values that each option could take."""
        plans = sorted(plans, key=lambda plan: ("records", "stations", "unused").index(plan.kind))
        self.tables = [TablePreview.of(plan) for plan in plans]
        columns = [
            name for plan in plans for name in plan.table.columns[: 5 if plan.station_columns else 100]
        ]
        variables = [name for plan in plans for name in plan.table.variables]
        choices = dict.fromkeys(COLUMN_OPTIONS, columns) | FIXED_CHOICES
        choices |= {
            "value_column": variables + columns,
            "season": SEASON_CHOICES,
            "duration": DURATION_CHOICES,
            "encoding": COMMON_ENCODINGS,
        }
        choices["sheet"] = [plan.table.sheet for plan in plans if plan.table.sheet]
        if isinstance(self.error, AmbiguityError):
            choices[self.error.option] = self.error.choices + choices.get(self.error.option, [])
        self.choices = {
            option: list(dict.fromkeys(values))[:_MOST_CHOICES] for option, values in choices.items()
        }

    def facts(self) -> dict[str, Any]:
        facts: dict[str, Any] = {}
        if self.stations is not None:
            others = [name for name in self.stations if name not in NOT_COVARIATES]
            facts |= {"stations": len(self.stations), "crs": self.crs, "covariates": others}
        values = self.stations.get("value") if self.stations is not None else None
        if self.records is not None:
            values, years = self.records["value"], self.records["year"].values
            facts["stations"] = self.records.sizes["station"]
            facts |= {"first_year": int(years[0]), "last_year": int(years[-1])}
            attrs = self.records.attrs
            facts |= {
                "season": attrs.get("season"),
                "duration": attrs.get("duration"),
                "minima": bool(attrs["minima"]),
            }
        if values is not None and (known := np.asarray(values)[np.isfinite(np.asarray(values))]).size:
            facts |= {"values": known.size, "smallest": float(known.min()), "largest": float(known.max())}
            facts["units"] = self.units
        return facts

    def to_dict(self) -> dict[str, Any]:
        error: dict[str, Any] | None = {"message": str(self.error)} if self.error else None
        if error and isinstance(self.error, AmbiguityError):
            error |= {"option": self.error.option, "choices": self.error.choices}
        shown = ("name", "kind", "rows", "columns", "roles")
        tables = [{name: getattr(table, name) for name in shown} for table in self.tables]
        found = self.facts() | self.report.to_dict()
        return {"format_version": 1, **found, "tables": tables, "error": error}

    def to_text(self) -> str:
        facts, lines = self.facts(), []
        for kind in ("records", "stations"):
            if names := [short_name(table.name) for table in self.tables if table.kind == kind]:
                lines.append(f"{kind.capitalize()} from: {some(names, 3)}")
        if "stations" in facts:
            lines.append(f"Stations: {facts['stations']:,}")
        if "crs" in facts:
            lines.append(f"Coordinates: km, {describe_crs(self.crs)}")
            lines.append(f"Covariates: {some(facts['covariates'], 10) or 'none'}")
        if "first_year" in facts:
            lines.append(f"Years: {facts['first_year']} to {facts['last_year']}")
        if facts.get("duration"):
            lines.append(f"Duration: {facts['duration']}")
        if "values" in facts:
            span = f"from {facts['smallest']:.10g} to {facts['largest']:.10g} {self.units}".strip()
            what = "Event" if self.records is None else "Records"
            lines.append(f"{what}: {counted(facts['values'], 'value')}, {span}")
        return "\n".join([*lines, self.report.to_text()]).strip()


def describe_crs(crs: str | None) -> str:
    if crs is None:
        return "on a plane"
    name = parse_crs(crs).name
    return "in a local projection" if name == "unknown" else f"in {name}"
