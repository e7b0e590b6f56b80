"""Edits of a study's stations. Each returns the fields that change, and leaves the study as it was."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from condsim.core import limits
from condsim.core.errors import DataWarning, InputError
from condsim.core.wording import name_stations
from condsim.geo.grid import bounds_around
from condsim.geo.resampling import raster_at
from condsim.inference.events import chosen_stations
from condsim.inference.severity import notable_year
from condsim.reading.bounds import read_observation, write_observation
from condsim.reading.records.days import day_values, has_days, wettest_days
from condsim.simulation.simulation import simulate
from condsim.study.study import OBSERVED, Study, is_observed, station_table

Changes = dict[str, Any]

_HALF_THE_GLOBE_KM = 20_000
EVENT_COLUMNS = [*OBSERVED, "date"]
OWN_COLUMNS = ("x", "y", "included", "name", *EVENT_COLUMNS)


def covariate_columns(stations: pd.DataFrame) -> list[str]:
    return [name for name in stations.select_dtypes("number") if name not in OWN_COLUMNS]


def add_station(study: Study, x: float, y: float, value: float = np.nan) -> Changes:
    """The new station is the last row, and takes the first free id of S1, S2, …"""
    stations = study.stations
    limits.check_limit(len(stations) + 1, limits.FILE_STATIONS, "stations", "Delete some first.")
    name = next(name for number in count(1) if (name := f"S{number}") not in stations.index)
    cells = {"x": x, "y": y, "value": value, **_mapped_covariates(study, x, y)}
    row = station_table(pd.DataFrame(cells, index=[name]))
    return {"stations": station_table(pd.concat([stations, row])) if len(stations) else row}


def update_station(study: Study, station: str, cells: Mapping[str, Any]) -> Changes:
    """Set columns of one station. Its records follow its place, name and covariates."""
    stations, records = study.stations.copy(), study.records
    before = stations.loc[station]
    if "value" in cells:  # a new value ends any bounds
        cells = {**dict.fromkeys(stations.filter(OBSERVED), np.nan), **cells}
    x, y = (cells.get(axis, before[axis]) for axis in "xy")
    if not np.isfinite([x, y]).all():
        raise InputError(f"Station {station} needs both coordinates. Type a number, or delete it.")
    if study.crs is not None and np.hypot(x - before["x"], y - before["y"]) > _HALF_THE_GLOBE_KM:
        raise InputError(
            f"That would move station {station} off the Earth. Coordinates are in km, not metres."
        )
    # A covariate that was read off a raster follows the station; a measured one stays.
    was, now = _mapped_covariates(study, before["x"], before["y"]), _mapped_covariates(study, x, y)
    following = [name for name in was if pd.isna(before.get(name)) or before[name] == was[name]]
    for column, value in ({name: now[name] for name in following} | dict(cells)).items():
        if column == "date":
            stations[column], value = pd.to_datetime(stations.get(column, pd.NaT)), pd.Timestamp(value)
        elif column != "name":
            stations[column] = stations[column].astype(float) if column in stations else np.nan
        stations.loc[station, column] = value
        if records is not None and _has_record(study, station) and column in records.coords:
            updated = records[column].to_pandas().astype(stations[column].dtype)
            updated[station] = value
            records = records.assign_coords({column: ("station", updated.to_numpy())})
    return {"stations": stations, "records": records}


def set_observation(study: Study, station: str, text: str | float | None) -> Changes:
    """Give a station a value, a bound such as ">150", "<5" or "80–120", or with a blank neither."""
    cells = read_observation(text)._asdict()
    return update_station(
        study, station, {"value": np.nan} | {k: v for k, v in cells.items() if not np.isnan(v)}
    )


def observations(stations: pd.DataFrame) -> pd.Series:
    """Each station's value or bound, as `set_observation` reads it."""
    rows = stations.reindex(columns=OBSERVED).to_numpy(float)
    return pd.Series([write_observation(*row) for row in rows], stations.index, str)


def with_covariate(study: Study, name: str, values: pd.Series) -> Changes:
    """Set a whole column, for the event and for a fit alike."""
    if (records := study.records) is not None:
        records = records.assign_coords({name: ("station", values[records["station"].to_numpy()].to_numpy())})
    return {"stations": study.stations.assign(**{name: values}), "records": records}


def drop_value(study: Study, station: str, year: int) -> Changes:
    """Make a gap of a faulty value in the records, and in the event if it is of that year."""
    records, stations = study.records, study.stations.copy()
    assert records is not None
    values = records["value"].where((records["station"] != station) | (records["year"] != year))
    if values.isnull().all():
        raise InputError(f"That is the last value in the records. Delete station {station} instead.")
    if year == study.year:
        stations.loc[station, "value"] = np.nan
    return {"stations": stations, "records": records.assign(value=values)}


def edited_values(study: Study) -> pd.Index:
    """The event's stations whose value is not the one recorded in the chosen year."""
    if study.records is None or study.year not in study.records.indexes["year"]:
        return pd.Index([])
    typed = study.event["value"][is_observed(study.event)]
    recorded = study.records["value"].sel(year=study.year).to_pandas().reindex(typed.index)
    return typed.index[typed != recorded]


def rename_station(study: Study, station: str, name: str) -> Changes:
    name = name.strip()
    if not name or (name != station and name in study.stations.index):
        raise InputError(f"Station {station} needs an id that no other station has. Type another.")
    if _has_record(study, station):
        raise InputError(f"Station {station} keeps its id, which ties it to its record.")
    return {"stations": study.stations.rename(index={station: name})}


def delete_stations(study: Study, ids: Sequence[str]) -> Changes:
    """Their records go too, so that a later fit does not see them."""
    changes = {"stations": study.stations.drop(index=list(ids))}
    if study.records is None:
        return changes
    records = study.records.drop_sel(station=list(ids), errors="ignore")
    if not records["value"].notnull().any():
        return {**changes, "records": None, "year": None, "day": None}
    return {**changes, "records": records}


def include_stations(study: Study, ids: Sequence[str], included: bool = True) -> Changes:
    stations = study.stations.copy()
    stations.loc[list(ids), "included"] = included
    return {"stations": stations}


def include_only(study: Study, ids: Sequence[str]) -> Changes:
    return {"stations": study.stations.assign(included=study.stations.index.isin(ids))}


def include_near(study: Study, x: float, y: float, within: float) -> Changes:
    """Keep just the stations at most `within` km from the point."""
    return include_only(study, chosen_stations(study.stations, near=(x, y), within=within))


def included_records(study: Study) -> xr.Dataset:
    """The records of the included stations."""
    assert study.records is not None
    records = study.records.drop_sel(
        station=study.stations.index[~study.stations["included"]], errors="ignore"
    )
    if not records["value"].notnull().any():
        raise InputError("No included station has a record. Include some under Data.")
    return records


def choose_year(study: Study, year: int) -> Changes:
    """Take the stations' values from one year of the records."""
    if study.records is None or year not in study.records["year"]:
        raise InputError(f"The records do not hold the year {year}.")
    return _new_event(study, study.records["value"].sel(year=year).to_pandas()) | {"year": int(year)}


def choose_day(study: Study, day: str | pd.Timestamp = "wettest") -> Changes:
    """Take one storm's totals from a day of the series behind the records."""
    if study.records is None or not has_days(study.records):
        raise InputError(
            "There is no daily or hourly series to take a day from. Load one, or give the storm's totals as "
            "a table of stations."
        )
    chosen = wettest_days(study.records, 1).index[0] if str(day).lower() == "wettest" else day
    values = day_values(study.records, chosen)
    return _new_event(study, values) | {
        "one_storm": True,
        "day": str(pd.Timestamp(chosen)).removesuffix(" 00:00:00"),
    }


def choose_kind(study: Study, one_storm: bool) -> Changes:
    """Typed values stay. Those of the records give way to the other kind's, or to blanks where there are none."""
    if study.records is None or one_storm == study.one_storm or (study.year is None and study.day is None):
        return {"one_storm": one_storm}
    if not one_storm:
        return choose_year(study, notable_year(study.records))
    if has_days(study.records):
        return choose_day(study)
    blank = _new_event(study, pd.Series(dtype=float))
    return blank | {"one_storm": True}


def _new_event(study: Study, values: pd.Series) -> Changes:
    stations = study.stations.drop(columns=EVENT_COLUMNS[1:], errors="ignore")
    stations = stations.assign(value=values.reindex(stations.index).astype(float))
    return {"stations": stations, "year": None, "day": None, "one_storm": False}


def draw_event(study: Study, seed: int | None = None) -> Changes:
    """Give the included stations the values of one unconditional draw, in the margins' units."""
    chosen = study.stations[study.stations["included"]]
    if chosen.empty:
        raise InputError("There are no stations to draw an event at. Add or include some first.")
    limits.check_limit(len(chosen), limits.EVENT_STATIONS, "stations in an event", "Exclude some.")
    if len(lacking := chosen.index[chosen.reindex(columns=study.margins.needs).isna().any(axis=1)]):
        needed = " and ".join(map(repr, study.margins.needs))
        raise InputError(f"{name_stations(lacking)}: the margins need {needed}. Type it in the table.")
    sites = chosen.drop(columns=["value", "included"])
    draw = simulate(study.model, sites, n=1, seed=seed, margins=study.margins, workers=1)
    values = pd.Series(draw["field"].to_numpy()[0].astype(float), index=chosen.index)
    return _new_event(study, values)


def event_problems(study: Study) -> list[str]:
    """What would stop this event from being simulated, or looks wrong in it, each with its remedy."""
    event, problems = study.event, []
    if study.region is not None and len(event):
        around = shapely.box(*bounds_around(study.stations))
        if study.region.distance(around) > around.length / 4:
            problems.append(
                "The region lies far from every station. Check its coordinate system, or remove it."
            )
    if len(empty := event.index[~is_observed(event)]):
        problems.append(f"{name_stations(empty)}: no value yet. Type one, draw an event, or exclude them.")
    if len(known := event.drop(index=empty)):
        try:
            # One target is enough to have the stations checked.
            with warnings.catch_warnings(action="ignore", category=DataWarning):
                problems += replace(study, stations=known).simulation_at(known.iloc[:1]).doubts
        except InputError as error:
            problems.append(str(error))
    return problems


def _mapped_covariates(study: Study, x: float, y: float) -> dict[str, float]:
    return {name: float(raster_at(raster, [x], [y], study.crs)[0]) for name, raster in study.rasters.items()}


def _has_record(study: Study, station: str) -> bool:
    return study.records is not None and station in study.records.indexes["station"]
