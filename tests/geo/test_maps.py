from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from matplotlib.path import Path

from condsim.geo.maps import STYLES, Frame, Scene, Shapes, describe, scales
from condsim.geo.maps.labels import text_width
from condsim.geo.projection import LONLAT, to_km, working_crs

PLANE = Frame((0, 0, 100, 80), None, 500)


def around(lon, lat, km, crs=None, width=600):
    crs = crs or working_crs(LONLAT, [lon], [lat])
    x, y = map(float, to_km(lon, lat, LONLAT, crs))
    return Frame((x - km, y - km, x + km, y + km), crs, width)


def covers(path, point):
    """By the winding rule, as a browser and Matplotlib fill."""
    rings = [ring[~np.isnan(ring[:, 0])] for ring in np.split(path, np.flatnonzero(np.isnan(path[:, 0])))]
    rings = [ring for ring in rings if len(ring) > 3 and Path(ring).contains_point(point)]
    return sum(1 if shapely.LinearRing(ring).is_ccw else -1 for ring in rings) != 0


def test_every_cell_is_drawn_in_the_colour_of_its_class():
    values = np.random.default_rng(0).gamma(3, 15, (6, 8))
    values[0, 0], values[3, 3] = np.nan, np.inf
    field = xr.DataArray(values, {"y": np.arange(65, 10, -10.0), "x": np.arange(15, 90, 10.0)})
    scale = scales.value_scale([field], "mm", "Rain")
    bands = describe(Scene(values=field, scale=scale), PLANE)["field"]
    for (y, x), value in field.to_series().items():
        found = [fill for path, fill in zip(*bands, strict=True) if covers(path, (x + 1e-3, y + 1e-3))]
        assert found == ([] if np.isnan(value) else scale.colours([value]))


@pytest.mark.parametrize("units", ["mm", "°C", "m/s", ""])
@pytest.mark.parametrize(
    "values", [[0, 0], [5, 5], [0, 300], [-31, -12], [0.01, 1e7], [20.1, 20.4], [np.nan]]
)
def test_scales_have_a_readable_number_of_distinct_classes(values, units):
    for scale in (
        scales.value_scale([values], units, ""),
        scales.spread_scale([np.abs(values)], ""),
        scales.difference_scale([values], ""),
    ):
        assert 1 <= len(scale.breaks) <= scales.MOST_BREAKS + 1 and (np.diff(scale.breaks) > 0).all()
        assert len(set(scale.palette)) == len(scale.breaks) + 1 == len(set(scale.ticks)) + 1


def test_the_units_choose_the_colours():
    darkest = {
        units: scales.value_scale([[20, 40]], units, "").palette[-1] for units in ("mm/h", "degC", "km/h")
    }
    assert darkest == {"mm/h": scales.RAIN[-1], "degC": scales.HEAT[-1], "km/h": scales.WIND[-1]}


@pytest.mark.parametrize("width", [340, 1200])
def test_labels_do_not_overlap_and_the_highest_station_is_named(width):
    frame, rng = around(-105, 39.7, 200, width=width), np.random.default_rng(1)
    stations = pd.DataFrame(rng.uniform(-190, 190, (150, 3)), columns=["x", "y", "value"]).assign(
        name="Some Creek"
    )
    stations.loc[0] = 60, -60, 500, "PEAK"
    layers, boxes = describe(Scene(stations), frame), []
    for name in ("values", "town_names", "margin"):
        marks, size = layers[name], STYLES[False][name].size
        centres = frame.pixels(marks["x"], marks["y"]) + np.transpose([marks["dx"], marks["dy"]])
        for (x, y), half in zip(centres, (text_width(text, size) / 2 for text in marks["text"]), strict=True):
            boxes.append(shapely.box(x - half, y - size / 2, x + half, y + size / 2))
    assert not any(a.intersects(b) for a, b in combinations(boxes, 2))
    assert layers["values"]["text"][0] == "Peak  500" and "Colorado Springs" in layers["town_names"]["text"]


def test_the_sea_hides_the_field_but_not_around_a_gauge():
    frame = around(3.2, 56.5, 100)
    field = xr.DataArray(np.ones((2, 2)), {"y": [-50, 50], "x": [-50, 50]})
    scene = Scene(pd.DataFrame({"x": [1.0], "y": [1.0]}), values=field, scale=scales.CHANCE)
    (sea,) = describe(scene, frame)["sea"].paths
    assert covers(sea, (30, 30)) and not covers(sea, (2, 2))


@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        (around(180, -17, 300), "180°"),
        (around(0, -90, 2500, "EPSG:3031"), "180°"),
        (around(0, 90, 2000), "0°"),
        (around(8.5, 47.4, 4, "EPSG:2056"), "47.4°N"),
        (around(-105, 40, 100, "EPSG:2232"), "105°W"),  # in feet
        (around(10, 50, 30_000, "EPSG:32632", width=300), "km"),
        (PLANE, "50 km"),
    ],
)
def test_any_part_of_the_world_can_be_drawn(frame, expected):
    layers = describe(Scene(), frame)
    assert any(text.endswith(expected) for text in layers["margin"]["text"])
    assert not any(
        np.isinf(path).any() for one in layers.values() if isinstance(one, Shapes) for path in one.paths
    )


def test_the_scale_bar_is_as_long_as_it_says():
    layers = describe(Scene(), around(5, 52, 150))
    x = layers["bar"].paths[0][:, 0]
    assert layers["margin"]["text"][0] == f"{np.nanmax(x) - np.nanmin(x):.0f} km"


def test_categories_are_not_blended():
    field = xr.DataArray([[0, 2], [2, np.nan]], {"y": [20, 40], "x": [20, 40]})
    bands = describe(Scene(values=field, scale=scales.Scale((), ("red", "green", "blue"), "")), PLANE)[
        "field"
    ]
    assert bands.fills == ["red", "blue"]
    assert [covers(bands.paths[1], point) for point in [(29, 20), (31, 20), (40, 40)]] == [False, True, False]


def test_the_sea_shows_outside_a_region_that_is_not_masked():
    scene = Scene(region=shapely.box(-20, -20, 20, 20), mask_sea=False)
    (sea,) = describe(scene, around(3.2, 56.5, 100))["sea"].paths
    assert covers(sea, (30, 30)) and not covers(sea, (2, 2))
