from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

from condsim.core.errors import InputError
from condsim.geo.projection import LONLAT, from_km
from condsim.inference import Fit
from condsim.margins import GEV
from condsim.models import Schlather
from condsim.study.edits import event_problems
from condsim.study.setup import adopt_model, is_guess, lies_within, study_from_data, with_event

OLD_SWISS, NEW_SWISS = "EPSG:21781", "EPSG:2056"  # the same axes, 2,000 km east and 1,000 km north apart


@pytest.fixture
def study():
    coords = {"year": [2000, 2001], "station": ["a", "b"]}
    coords |= {
        "x": ("station", [600.0, 650]),
        "y": ("station", [200.0, 250]),
        "altitude": ("station", [1, 2]),
    }
    attrs = {"units": "mm", "crs": OLD_SWISS}
    records = xr.Dataset({"value": (("year", "station"), [[10.0, 20], [30, 45]])}, coords, attrs)
    return study_from_data("Two gauges", None, records, OLD_SWISS)


def test_records_open_on_their_severest_year_with_a_marked_guess(study):
    assert (study.year, study.event["value"].to_dict()) == (2001, {"a": 30, "b": 45})
    assert study.margins.units == "mm"
    assert is_guess(study)
    assert not is_guess(replace(study, margins=GEV(20, 5)))


@pytest.mark.parametrize("values", [[0.0], [7.0, 7.0], [-30.0, -12.0], [1.0, 1e6]])
def test_the_guess_admits_any_event(values):
    stations = pd.DataFrame({"x": np.arange(len(values)), "y": 0.0, "value": values})
    study = study_from_data("Event", stations, None, None)
    assert event_problems(study) == []
    assert np.isfinite(study.margins.to_frechet(values, stations)).all()


def test_a_new_event_joins_the_study_in_its_crs(study):
    event = pd.DataFrame({"x": [2600.0, 2620], "y": [1200.0, 1220], "value": [70.0, 80]}, index=["a", "new"])
    assert lies_within(study, event, NEW_SWISS)
    assert not lies_within(study, event, OLD_SWISS)
    joined = with_event(study, "Event", event, NEW_SWISS)
    np.testing.assert_allclose(joined.event[["x", "y", "value"]], [[600, 200, 70], [620, 220, 80]], atol=0.01)
    assert joined.stations.at["a", "altitude"] == 1
    assert not joined.stations.at["b", "included"]
    assert (joined.records is study.records, joined.year) == (True, None)


def test_a_saved_trend_moves_the_study_into_its_crs(study):
    study = replace(study, region=shapely.box(590, 190, 660, 260), extent=(590, 190, 660, 260))
    margins = GEV(loc={"intercept": -2580, "x": 1}, scale=5)
    moved = replace(study, **adopt_model(study, Fit.by_hand(Schlather(30, 1), margins, NEW_SWISS)))
    before, after = (from_km(s.stations["x"], s.stations["y"], s.crs, LONLAT) for s in (study, moved))
    np.testing.assert_allclose(after, before, atol=1e-4)
    np.testing.assert_allclose(moved.records["x"], [2600, 2650], atol=0.01)
    np.testing.assert_allclose([moved.region.bounds, moved.extent], [(2590, 1190, 2660, 1260)] * 2, atol=0.01)


def test_a_trend_from_a_plane_is_refused_but_a_constant_is_not(study):
    with pytest.raises(InputError, match="for the stations but none for this model"):
        adopt_model(study, Fit.by_hand(Schlather(30, 1), GEV({"x": 1}, 5), None))
    assert adopt_model(study, Fit.by_hand(Schlather(30, 1), GEV(20, 5), None))["margins"] == GEV(20, 5)
