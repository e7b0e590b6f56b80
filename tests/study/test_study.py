from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

import condsim
from condsim.study.study import Study, bounds_around, station_table


def small_study(**changes):
    stations = pd.DataFrame(
        {"x": [10, 40, 70], "y": [10, 40, 20], "value": [2.0, 5.0, 1.0]}, index=list("ABC")
    )
    return Study(**{"stations": station_table(stations), "cells": 8, "draws": 40, **changes})


@pytest.mark.parametrize("xy", [[(5, 5)], [(0, 0), (10, 0), (20, 0)], [(7e6, 1), (7e6, 2)]])
def test_any_stations_get_an_area_that_holds_them(xy):
    area = shapely.box(*bounds_around(pd.DataFrame(xy, columns=["x", "y"], dtype=float)))
    assert area.contains_properly(shapely.MultiPoint(xy))


def test_cells_are_square_and_fill_the_extent():
    x, y = small_study(extent=(0, 0, 100, 50), cells=10).axes()
    assert x.tolist() == list(range(5, 100, 10))
    assert y.tolist() == list(range(5, 50, 10))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cells": 0}, "grid cells must be a whole number, 2 or more"),
        ({"cells": 10**9}, "past the limit"),
        ({"extent": (10, 0, 0, 10)}, "east larger than west"),
        ({"draws": 10**7}, "past the limit"),
    ],
)
def test_bad_settings_are_explained(changes, message):
    with pytest.raises(condsim.InputError, match=message):
        small_study(**changes).simulation()


def test_the_grid_is_masked_by_the_region_and_carries_the_rasters_that_the_margins_need():
    axis = np.array([-50.0, 150.0])
    slope = xr.DataArray([axis, axis], {"y": axis, "x": axis}, attrs={"crs": None})
    grid = small_study(
        region=shapely.Polygon([(0, 0), (80, 0), (0, 79)]),
        rasters={"height": slope, "unused": slope},
        margins=condsim.GEV(loc={"height": 1}, scale=1),
    ).grid()
    assert grid.mask[0, 0] and not grid.mask[-1, -1]
    assert list(grid.covariates) == ["height"]
    np.testing.assert_allclose(grid.covariates["height"][3], grid.x)


def test_only_what_changes_the_draws_makes_another_simulation():
    study = small_study()
    assert study.same_simulation(replace(study, title="Other", catchments={"c": shapely.box(0, 0, 1, 1)}))
    for changes in (
        {"seed": 2},
        {"model": condsim.Schlather(25, 1)},
        {"margins": condsim.Gumbel()},
        {"stations": study.stations.assign(included=[True, True, False])},
        {"extent": (0, 0, 90, 90)},
    ):
        assert not study.same_simulation(replace(study, **changes))


def test_assigning_to_an_example_still_works_with_a_warning():
    study = condsim.load_example("colorado")
    with pytest.warns(DeprecationWarning, match=r"replace\(study, draws="):
        study.draws = 100
    assert (study.simulation().n, condsim.load_example("colorado").draws) == (100, 1000)
