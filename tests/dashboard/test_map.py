import numpy as np
import pandas as pd
import pytest
import xarray as xr

from condsim.dashboard.map import Map, Sketch, StationTools
from condsim.dashboard.state import State
from condsim.geo.maps.scales import CHANCE

STATIONS = pd.DataFrame({"x": [680.0, 700], "y": [240.0, 255], "value": [20.0, 80]}, ["a", "b"])


def look(base, box=(600, 200, 760, 300), turn=None):
    """As the browser reports its view."""
    base.view.data = {"box": list(box), "width": [800] * 4, "turn": [turn or base._turn] * 4}


def layer(base, name):
    return base.figure.select_one({"name": f"map-{name}-layer"})


def field(high):
    return xr.DataArray(
        np.linspace(0, high, 20).reshape(4, 5), {"y": np.arange(230, 270, 10), "x": np.arange(670, 720, 10)}
    )


@pytest.fixture
def base():
    base = Map(State())
    base.show_area((660, 220, 720, 270), "EPSG:21781")
    base.show_stations(STATIONS, CHANCE)
    look(base)
    yield base
    assert base.state.message is None


def test_a_live_update_sends_the_bands_but_not_the_geography(base):
    base.show_field(field(60), CHANCE)
    names = "field", "rivers", "lakes", "shade", "sea", "stations", "graticule"
    before = {name: layer(base, name).data for name in names}
    base.show_field(field(100), CHANCE)
    base.show_stations(STATIONS, CHANCE)
    assert [name for name in names if layer(base, name).data is not before[name]] == ["field"]


def test_a_pan_brings_other_towns_and_a_late_report_is_ignored(base):
    assert "Basel" in layer(base, "town_names").data["text"]
    look(base, (480, 100, 560, 150))
    assert "Geneva" in layer(base, "town_names").data["text"]
    base.show_area((0, 0, 10, 10), None)
    look(base, turn=base._turn - 1)
    assert base.frame is None and not layer(base, "town_names").data["text"]


def test_station_edits_are_reported_and_a_refused_one_is_taken_back(base):
    seen = []
    StationTools(base, *[lambda *what: seen.append(what)] * 4)
    source = base.stations.data_source
    source.data = {**source.data, "x": [680.0, 703.1234]}
    source.data = {name: column[:1] for name, column in source.data.items()}
    source.selected.indices = [0]
    assert seen == [("b", 703.1, 255), (["b"],), (["a"],)]
    assert source.data["x"] == [680, 700]


def test_a_click_on_the_first_corner_closes_an_outline(base):
    done = []
    sketch = Sketch(base, done.append, lambda: None)
    sketch.start()
    for point in [(670, 230), (700, 230), (700.5, 230), (700, 250), (670.5, 230)]:
        sketch._on_click(*point)
    assert [outline.area for outline in done] == [300] and sketch.corners is None
