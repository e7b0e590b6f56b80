from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from condsim.core.errors import InputError
from condsim.margins import GEV
from condsim.study import edits
from condsim.study.setup import study_from_data
from condsim.study.study import Study


@pytest.fixture
def study():
    values = [[10, 20, 30], [40, np.nan, 60], [15, 25, 35]]
    places = {"x": [0.0, 3, 30], "y": [0.0, 4, 40], "altitude": [100, 200, 300]}
    coords = {"year": [2000, 2001, 2002], "station": list("abc")}
    coords |= {name: ("station", column) for name, column in places.items()}
    records = xr.Dataset({"value": (("year", "station"), values)}, coords, {"units": "mm"})
    return study_from_data("Three gauges", None, records, None)


def test_added_stations_take_a_free_id():
    study = Study()
    for x in (1, 2):
        study = replace(study, **edits.add_station(study, x, 0, 5))
    study = replace(study, **edits.delete_stations(study, ["S1"]))
    stations = edits.add_station(study, 3, 0)["stations"]
    assert stations["x"].to_dict() == {"S2": 2, "S1": 3}
    assert stations["included"].all()


def test_the_record_follows_its_station(study):
    changes = edits.update_station(study, "b", {"x": 7.5, "altitude": 250.5, "value": 99.0})
    record = changes["records"].sel(station="b")
    assert (record["x"], record["altitude"]) == (7.5, 250.5)
    assert changes["stations"].loc["b", ["x", "altitude", "value"]].tolist() == [7.5, 250.5, 99]
    assert changes["records"]["value"].variable.equals(study.records["value"].variable)
    assert study.records["x"].sel(station="b") == study.stations.at["b", "x"] == 3


def test_deleting_takes_the_record_too(study):
    assert edits.delete_stations(study, ["b"])["records"]["station"].to_numpy().tolist() == ["a", "c"]
    assert edits.delete_stations(study, ["a", "b", "c"])["records"] is None


def test_the_choice_of_stations_outlives_a_gap(study):
    study = replace(study, **edits.include_stations(study, ["c"], False))
    study = replace(study, **edits.choose_year(study, 2001))
    assert study.event["value"].to_dict() == {"a": 40}
    study = replace(study, **edits.choose_year(study, 2002))
    assert study.event["value"].to_dict() == {"a": 15, "b": 25}


def test_distance_includes_its_edge(study):
    assert edits.include_near(study, 0, 0, 5)["stations"]["included"].tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("edit", "arguments", "message"),
    [
        (edits.include_near, (0, -10, 5), "The nearest is a, at 10 km. Widen"),
        (edits.update_station, ("b", {"y": np.nan}), "Station b needs both coordinates"),
        (edits.rename_station, ("b", "a"), "Station b needs an id that no other"),
        (edits.rename_station, ("b", "z"), "Station b keeps its id"),
        (edits.choose_year, (1999,), "do not hold the year 1999"),
    ],
)
def test_refusals_name_the_cause(study, edit, arguments, message):
    with pytest.raises(InputError, match=message):
        edit(study, *arguments)


def test_a_drawn_event_is_in_the_margins_units(study):
    study = replace(study, margins=GEV(loc={"altitude": 1}, scale=0.01))
    study = replace(study, **edits.include_stations(study, ["c"], False))
    changes = edits.draw_event(study, seed=1)
    np.testing.assert_allclose(changes["stations"]["value"], [100, 200, np.nan], atol=1)
    assert changes["year"] is None


def test_drawing_names_the_station_that_lacks_a_covariate(study):
    study = replace(study, margins=GEV(loc={"altitude": 1}, scale=1), **edits.add_station(study, 9, 9))
    with pytest.raises(InputError, match="Station S1: the margins need 'altitude'"):
        edits.draw_event(study)


def test_problems_name_their_stations():
    table = pd.DataFrame(
        {"x": [0, 0, 1, 2], "y": 0, "value": [1, 2, np.nan, -3], "included": True}, index=list("abcd")
    )
    empty, support = edits.event_problems(Study(stations=table))
    assert empty.startswith("Station c: no value")
    assert support.startswith("Station d has the value -3")
    assert edits.event_problems(Study(stations=table.iloc[:2]))[0].startswith(
        "Stations a and b are at the same"
    )
    assert edits.event_problems(Study(stations=table.iloc[:1])) == []


def test_a_missing_code_or_a_slipped_digit_is_doubted():
    table = pd.DataFrame(
        {"x": range(4), "y": 0, "value": [-99, 20, 120, 1200], "included": True}, list("abcd")
    )
    study = Study(stations=table, margins=GEV(30, 10, 0))
    assert edits.event_problems(study)[0].startswith("Stations a and d: by the margins")
    assert edits.event_problems(replace(study, stations=table.iloc[1:3])) == []
    assert edits.event_problems(Study(stations=table.assign(value=1e9))) == []


def test_metres_typed_for_km_are_refused_on_the_earth_but_not_on_a_plane(study):
    station = study.stations.index[0]
    with pytest.raises(InputError, match=f"station {station} off the Earth"):
        edits.update_station(replace(study, crs="EPSG:21781"), station, {"x": 683_000})
    moved = edits.update_station(replace(study, crs=None), station, {"x": 683_000})["stations"]
    assert moved.at[station, "x"] == 683_000
