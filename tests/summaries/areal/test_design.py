from pathlib import Path

import numpy as np
import pytest
import rasterio
import shapely
import xarray as xr

import condsim
from condsim import InputError, design_storms
from tests.simulation.test_one_storm import assert_same_law
from tests.summaries.areal.brute_force import MODELS, RAIN, each_model, storm_years
from tests.tolerance import assert_uniform

SMALL = condsim.Grid([0.0, 25.0, 50.0], [0.0, 30.0])
FINE = condsim.Grid(np.arange(1.0, 80, 2), np.arange(1.0, 60, 2), crs="EPSG:2056")
BASIN = shapely.Polygon([(3, 4), (70, 9), (55, 52), (10, 45)])


@each_model
@pytest.mark.parametrize("at_least", [False, True])
def test_they_look_like_the_brute_force_storms_of_that_depth(model, at_least):
    storms = design_storms(model, RAIN, SMALL, 3, 800, 1, at_least=at_least)
    level = condsim.areal_return_levels(model, RAIN, SMALL, 3, 1)["level"].item()
    many = storm_years(model, SMALL.sites()[["x", "y"]].to_numpy(), 15_000, 40).reshape(-1, 6)
    excess = many.mean(axis=1) - level
    like, found = many[excess > 0 if at_least else abs(excess) < 1.5], storms.field.values.reshape(-1, 6)
    describe = lambda fields: np.column_stack([fields, fields.std(axis=1)])  # noqa: E731
    assert_same_law(describe(found), describe(like), 800)
    if at_least:
        assert_uniform(np.log1p(-1 / storms.return_period) / np.log1p(-1 / 3))


@pytest.mark.parametrize(
    ("grid", "x"), [(SMALL, 25), (condsim.Grid(np.arange(-1.0, 50, 2), np.arange(0.0, 40, 2)), 27)]
)
def test_a_storm_through_a_point_has_the_conditional_law_around_it(grid, x):
    storms = design_storms(MODELS[3], RAIN, grid, 100, 1000, 1, point=(27, 0.5)).field
    level, cells = RAIN.return_level(100, [[x, 0]]), grid.sites().iloc[[0, 2, -1]]
    given = condsim.simulate_storm(MODELS[3], cells, [[x, 0]], level, 5000, 1, margins=RAIN).field.values
    assert storms.sel(x=x, y=0).values == pytest.approx(level.item())
    assert_same_law(storms.values.reshape(1000, -1)[:, cells.index], given, 1000)


@pytest.fixture(scope="module")
def storms():
    return design_storms(MODELS[0], RAIN, FINE, [10, 200], 3, catchment=BASIN)


def test_each_brings_the_catchment_its_design_depth(storms):
    levels = condsim.areal_return_levels(MODELS[0], RAIN, BASIN, [10, 200])["level"].repeat(3)
    means = condsim.catchment_statistics(storms.rename(storm="draw"), BASIN)["mean"].values[0]
    assert storms.return_period.values.tolist() == levels.index.tolist()
    assert storms.depth.values == pytest.approx(levels.to_numpy())
    assert means == pytest.approx(levels.to_numpy())
    assert (storms.field * storms.weight).sum(["x", "y"]).values == pytest.approx(means)
    assert len(np.unique(storms.field[:, 10, 10])) == 6


def test_the_files_hold_the_fields_their_labels_and_their_place(storms, tmp_path):
    condsim.write_design_storms(tmp_path / "storms.nc", storms, title="Mühle")
    with xr.open_dataset(tmp_path / "storms.nc") as saved:
        assert saved.field.values == pytest.approx(storms.field.values)
        assert saved.field.return_period.values.tolist() == [10] * 3 + [200] * 3
        assert (saved.x[0], saved.field.grid_mapping, saved.title) == (1000, "crs", "Mühle")
    condsim.write_design_storms(tmp_path / "storms.tif", storms)
    with rasterio.open(tmp_path / "storms.tif") as saved:
        assert saved.read()[:, ::-1] == pytest.approx(storms.field.values, rel=1e-6)
        assert saved.crs.to_epsg() == 2056
        assert saved.descriptions[3] == f"Storm 4: 200 years, {storms.depth[3]:.4g} mm"
        assert float(saved.tags(4)["depth"]) == pytest.approx(storms.depth[3].item())
    with pytest.raises(InputError, match=r"\.nc or \.tif"):
        condsim.write_design_storms(tmp_path / "storms.csv", storms)


def test_the_file_keeps_the_layout_of_version_1(storms, tmp_path):
    condsim.write_design_storms(tmp_path / "storms.nc", storms)
    sample = xr.load_dataset(Path(__file__).parents[2] / "samples/design-storms-v1.nc")
    saved = xr.load_dataset(tmp_path / "storms.nc")
    assert (sample.field * sample.weight).sum(["x", "y"]).values == pytest.approx(sample.depth.values)
    assert {name: saved[name].dims for name in sample.variables} == {
        name: sample[name].dims for name in sample.variables
    }
    assert set(sample.attrs) <= set(saved.attrs)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"catchment": shapely.box(60, 0, 120, 40)}, "cover only 33%"),
        ({"point": (500, 0)}, "on no cell"),
        ({"point": (5, 5), "catchment": BASIN}, "not both"),
        ({"n": 10**6}, "past the limit"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(InputError, match=message):
        design_storms(MODELS[0], RAIN, FINE, **options)
