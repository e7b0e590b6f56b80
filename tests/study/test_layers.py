from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

from condsim.core.errors import InputError
from condsim.study import edits, layers
from condsim.study.setup import study_from_data

X = np.arange(10.0, 70, 10)


def slope(name="dem", west=0.0, per_km=10):
    """Rises eastwards from 0 at x = 0, over 100 km."""
    x, y = west + np.arange(101.0), np.arange(-50.0, 101)
    return xr.DataArray(np.tile(per_km * x, (len(y), 1)), {"y": y, "x": x}, ("y", "x"), name, {"crs": None})


@pytest.fixture
def study():
    places = {
        "x": X,
        "y": X[[3, 0, 4, 1, 5, 2]],
        "height": [*(10 * X[:5] + 3), np.nan],
        "age": [1, 2, 1, 2, 1, 2],
    }
    coords = {name: ("station", values) for name, values in places.items()}
    values = {"value": (("year", "station"), np.arange(12.0).reshape(2, 6))}
    records = xr.Dataset(values, {"year": [2000, 2001], "station": list("abcdef"), **coords})
    return study_from_data("Hills", None, records, None)


def with_raster(study, raster):
    return replace(study, **layers.add_raster(study, raster))


def test_a_raster_stands_for_the_column_it_resembles_and_fills_only_its_gaps(study):
    study = with_raster(study, slope())
    assert list(study.rasters) == ["height"]
    assert study.stations["height"].tolist() == [103, 203, 303, 403, 503, 600]
    assert study.records["height"].values.tolist() == study.stations["height"].tolist()
    assert layers.raster_doubts(study, "height") == []


def test_an_unlike_raster_gets_a_column_of_its_own_and_never_the_values(study):
    changed = with_raster(study, slope("value", per_km=-1))
    assert changed.stations["value map"].tolist() == (-X).tolist()
    pd.testing.assert_series_equal(changed.stations["value"], study.stations["value"])


def test_a_raster_can_be_reassigned_and_removed(study):
    study = with_raster(study, slope())
    study = replace(study, **layers.reassign_raster(study, "height", "dem"))
    assert (list(study.rasters), study.stations["dem"].tolist()) == (["dem"], (10 * X).tolist())
    assert layers.remove_raster(study, "dem")["rasters"] == {}


def test_other_units_and_a_partial_cover_are_doubted(study):
    (doubt,) = layers.raster_doubts(with_raster(study, slope(per_km=0.01)), "height")
    assert "same units" in doubt
    half = replace(with_raster(study, slope("Height", west=35.5)), extent=(10, 10, 60, 60))
    assert "no data in 50%" in layers.raster_doubts(half, "height")[0]
    assert layers.raster_doubts(replace(half, region=shapely.box(40, 10, 60, 60)), "height") == []


def test_a_raster_that_misses_every_station_is_refused(study):
    with pytest.raises(InputError, match="no data at any station"):
        layers.add_raster(study, slope(west=500))


def test_a_placed_station_follows_the_raster_and_a_measured_one_does_not(study):
    study = with_raster(study, slope())
    study = replace(study, **edits.add_station(study, 25, 25))
    assert study.stations.at["S1", "height"] == 250
    for station, height in (("S1", 450), ("a", 103)):
        assert edits.update_station(study, station, {"x": 45})["stations"].at[station, "height"] == height


def test_a_dropped_value_becomes_a_gap_in_records_and_event(study):
    dropped = replace(study, **edits.drop_value(study, "f", 2001))
    assert int(dropped.records["value"].count()) == 11
    assert list(dropped.event.index) == list("abcde")
    assert int(study.records["value"].count()) == 12


def test_typed_values_are_told_from_recorded_ones(study):
    assert edits.edited_values(study).empty
    assert list(edits.edited_values(replace(study, **edits.update_station(study, "b", {"value": 99})))) == [
        "b"
    ]
