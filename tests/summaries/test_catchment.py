import tracemalloc

import numpy as np
import pytest
import shapely
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from shapely import LineString, MultiPolygon, Point, Polygon, box

from condsim import InputError
from condsim.summaries import catchment
from condsim.summaries.catchment import (
    catchment_quantiles,
    catchment_statistics,
    cell_overlaps,
    exceedance_chances,
)

# Cells of 1 km by 2 km that cover [0, 3] × [0, 4].
X, Y = np.array([0.5, 1.5, 2.5]), np.array([1.0, 3.0])
FIELD = np.array([[10.0, 20, 30], [40, 50, 60]])


def draws_of(*fields, x=X, y=Y):
    return xr.Dataset({"field": (("draw", "y", "x"), np.array(fields))}, {"x": x, "y": y}, {"units": "mm"})


def only(outline, field=FIELD, threshold=None):
    return catchment_statistics(draws_of(field), outline, threshold).isel(catchment=0, draw=0)


def test_cells_count_by_their_overlap():
    result = only(box(0.5, 0, 2, 3), threshold=25)  # areas 1, 2 below and 0.5, 1 above
    assert result["mean"] == pytest.approx((10 + 40 + 20 + 50) / 4.5)
    assert result["share_above"] == pytest.approx(1.5 / 4.5)
    assert result["share_below"] == pytest.approx(3 / 4.5)
    assert (result["minimum"], result["maximum"]) == (10, 50)
    assert (result["area"], result["covered"], result["cells"]) == (4.5, 1, 4)


def test_a_cell_that_only_touches_the_outline_is_not_its_maximum():
    assert only(box(0, 0, 1 + 1e-14, 2))["maximum"] == 10


def test_a_tiny_catchment_takes_the_value_of_its_cell():
    result = only(Point(2.9, 0.1).buffer(1e-5))
    assert (result["mean"], result["cells"]) == (30, 1)


def test_parts_off_the_grid_or_masked_are_left_out_and_reported():
    result = only(box(1, 0, 5, 4), field=np.where(FIELD == 60, np.nan, FIELD))
    assert result["mean"] == pytest.approx(100 / 3)
    assert (result["maximum"], result["covered"]) == (50, 6 / 16)


def test_holes_and_separate_parts():
    assert only(box(0, 0, 3, 4).difference(box(1, 0.5, 2, 1.5)))["mean"] == pytest.approx((420 - 20) / 11)
    assert only(MultiPolygon([box(0, 0, 1, 1), box(2, 3, 3, 4)]))["mean"] == pytest.approx(35)


def test_an_outline_that_crosses_itself_keeps_both_lobes():
    result = only(Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]))
    assert (result["area"], result["mean"]) == (2, 15)


def test_descending_axes_far_from_the_origin():
    draws = draws_of(FIELD[::-1], x=X + 5000, y=Y[::-1] + 9000)
    assert catchment_statistics(draws, box(5000, 9000, 5002, 9002))["mean"].item() == pytest.approx(15)


def test_several_catchments_keep_their_order_and_their_draws_stay_joint():
    draws = draws_of(FIELD, FIELD[:, ::-1], FIELD + 6)
    result = catchment_statistics(draws, {"West": box(0, 0, 1, 4), "All": box(0, 0, 3, 4)})
    np.testing.assert_allclose(result["mean"], [[25, 45, 31], [35, 35, 41]])
    assert "share_above" not in result
    table = catchment_quantiles(result, [0.5])
    assert list(table.index.unique("catchment")) == ["West", "All"]
    assert table["value"].xs(("mean", 0.5), level=["statistic", "level"]).tolist() == pytest.approx([31, 35])


def test_chances_of_passing_the_threshold():
    draws = draws_of(FIELD - 30, FIELD, FIELD + 20, FIELD + 50)  # means 5, 35, 55, 85; each spans ± 25
    statistics = catchment_statistics(draws, box(0, 0, 3, 4), threshold=58).isel(catchment=0)
    above, below = exceedance_chances(statistics), exceedance_chances(statistics, below=True)
    assert (above["mean"].value, above["anywhere"].value) == (0.25, 0.75)
    assert (below["mean"].value, below["anywhere"].value) == (0.75, 0.75)


@given(st.lists(st.tuples(st.floats(-2, 5), st.floats(-2, 6)), min_size=3, max_size=8))
def test_overlaps_add_up_to_the_area_on_the_grid(corners):
    outline = shapely.MultiPoint(corners).convex_hull.buffer(0.1)
    assert cell_overlaps(X, Y, outline).sum() == pytest.approx(
        outline.intersection(box(0, 0, 3, 4)).area, abs=1e-7
    )


def test_draws_on_disk_are_read_a_chunk_at_a_time(tmp_path, monkeypatch):
    monkeypatch.setattr(catchment, "CHUNK_VALUES", 30_000)
    field = np.lib.format.open_memmap(tmp_path / "field.npy", "w+", np.float32, (1001, 50, 50))
    field[:] = np.arange(1001)[:, None, None]
    draws = xr.Dataset({"field": (("draw", "y", "x"), field)}, {"x": np.arange(50.0), "y": np.arange(50.0)})
    catchment_statistics(draws.isel(draw=[0]), box(0, 0, 49, 49))  # imports are not the draws' memory
    tracemalloc.start()
    result = catchment_statistics(draws, box(0, 0, 49, 49), threshold=500)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_allclose(result["mean"][0], np.arange(1001))
    np.testing.assert_array_equal(result["share_above"][0], np.arange(1001) > 500)
    assert peak < field.nbytes / 4


@pytest.mark.parametrize(
    ("outline", "message"),
    [
        (box(100, 100, 102, 102), "'Töss' lies around x = 101.0 km.*outside the grid.*coordinate system"),
        (box(2, 2, 3, 4), "Every cell of 'Töss' is masked"),
        (LineString([(0, 0), (1, 1)]), "'Töss' encloses no area"),
        (Polygon([(0, 0), (1, 1), (2, 2)]), "'Töss' encloses no area"),
        (Polygon([(0, 0), (1, np.inf), (2, 2)]), "'Töss' has a corner without coordinates"),
        ([(0, 0), (1, 0), (1, 1)], "'Töss' is not a polygon"),
    ],
)
def test_an_unusable_catchment_is_named(outline, message):
    with pytest.raises(InputError, match=message):
        catchment_statistics(draws_of(np.where(FIELD == 60, np.nan, FIELD)), {"Töss": outline})


def test_unusable_draws_and_thresholds():
    with pytest.raises(InputError, match="draws on a grid"):
        catchment_statistics(xr.Dataset({"field": (("draw", "site"), FIELD)}), box(0, 0, 1, 1))
    with pytest.raises(InputError, match="no draws yet"):
        catchment_statistics(draws_of(FIELD).isel(draw=[]), box(0, 0, 1, 1))
    with pytest.raises(InputError, match="threshold is nan"):
        catchment_statistics(draws_of(FIELD), box(0, 0, 1, 1), np.nan)
    with pytest.raises(InputError, match="no catchment"):
        catchment_statistics(draws_of(FIELD), {})
