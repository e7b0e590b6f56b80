import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import stats

import condsim
from condsim import InputError, areal_return_levels
from tests.inference.records import simulated
from tests.summaries.areal.brute_force import MODELS, RAIN, each_model, storm_years
from tests.tolerance import SIGMAS, assert_shares

XY = np.array([[0.0, 0.0], [30.0, 5.0], [10.0, 40.0], [50.0, 45.0]])
SQUARE = shapely.box(0, 0, 40, 40)


@each_model
def test_levels_match_years_of_storms_by_brute_force(model):
    weights, years = np.array([0.4, 0.3, 0.2, 0.1]), np.array([2, 10, 50])
    wettest = (storm_years(model, XY, 15_000, 60) @ weights).max(axis=1)
    sites = pd.DataFrame({"x": XY[:, 0], "y": XY[:, 1], "weight": 7 * weights})
    levels = areal_return_levels(model, RAIN, sites, years, seed=1)
    slack = SIGMAS * levels["error"] / 10 / years  # a level moves by a scale when its rate does by a factor e
    assert_shares(
        [(wettest > level).mean() for level in levels["level"]], 1 / years, 15_000, slack.to_numpy()
    )
    assert levels["point_level"].to_numpy() == pytest.approx(RAIN.return_level(years[:, None], XY) @ weights)


@each_model
def test_nothing_is_lost_at_one_place_or_on_the_frechet_scale(model):
    assert areal_return_levels(model, RAIN, [[3, 4], [3, 4]])["reduction"].to_numpy() == pytest.approx(
        1, abs=1e-9
    )
    assert areal_return_levels(model, condsim.UnitFrechet(), XY)["reduction"].to_numpy() == pytest.approx(
        1, abs=0.003
    )


def test_the_stated_error_is_the_spread_over_seeds():
    tables = [areal_return_levels(MODELS[0], RAIN, XY, 20, seed) for seed in range(30)]
    ratio = np.var([table["level"].item() for table in tables], ddof=1) / tables[0]["error"].item() ** 2
    assert stats.chi2(29).ppf(1e-6) < 29 * ratio < stats.chi2(29).isf(1e-6)


def test_a_polygon_a_grid_and_a_coarse_grid_that_lends_covariates_agree():
    axis = np.arange(0.5, 40)
    height = condsim.GEV({"intercept": 30, "height": 0.1}, 10, 0.1, "mm")
    coarse = condsim.Grid(
        np.arange(-8, 50, 4), [-30, 20, 70], covariates={"height": [np.arange(-8, 50, 4)] * 3}
    )
    tables = [
        areal_return_levels(MODELS[0], RAIN, SQUARE, 100),
        areal_return_levels(MODELS[0], RAIN, condsim.Grid(axis, axis), 100),
        areal_return_levels(MODELS[0], height, coarse, 100, catchment=SQUARE),
    ]
    for table in tables:
        assert table.attrs["area"] == pytest.approx(1600)
        assert table["level"].item() == pytest.approx(
            tables[0]["level"].item(), abs=SIGMAS * 1.5 * table["error"].item()
        )
    with pytest.raises(InputError, match="mostly lacks the covariates"):
        areal_return_levels(MODELS[0], height, coarse, catchment=shapely.box(500, 0, 540, 40))


def test_minima_mirror_maxima():
    heat, frost = (condsim.GEV(12, 3, -0.1, "°C", minima=minima) for minima in (False, True))
    hot, cold = (areal_return_levels(MODELS[0], margins, XY) for margins in (heat, frost))
    assert cold["level"].to_numpy() == pytest.approx(-hot["level"].to_numpy())
    assert (cold["level"] > cold["point_level"]).all()


def test_the_factor_falls_with_area_and_passes_through_the_catchments_own():
    curve = condsim.areal_reduction_curve(MODELS[0], RAIN, SQUARE, [2, 100], areas=[0.1, 100, 1600, 10_000])
    assert (curve.diff().dropna() < 0).all().all()
    assert curve.iloc[0].to_numpy() == pytest.approx(1, abs=0.003)
    own = areal_return_levels(MODELS[0], RAIN, SQUARE, [2, 100])["reduction"]
    assert curve.loc[1600].to_numpy() == pytest.approx(own.to_numpy())


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["trend", "pooled"])
def test_the_limits_are_those_of_solving_again_for_each_draw_of_the_fit(kind):
    fit, sites = (
        condsim.fit(simulated(stations=10, years=30), margins=kind),
        pd.DataFrame(XY, columns=["x", "y"]),
    )
    table = areal_return_levels(fit.model, fit.margins, sites, 50, level=0.5, fit=fit)
    levels = np.array(
        [areal_return_levels(*drawn, sites, 50)["level"].item() for drawn in fit.draws(sites, 120, 5)]
    )
    assert "of the margins and of the dependence" in table.attrs["limits"]
    below = [(levels < table[end].item()).mean() for end in ("lower", "upper")]
    assert_shares(below, [0.25, 0.75], 1 / (1 / 120 + 1 / 200))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"years": 1}, "from 1.01"),
        ({"years": []}, "one or more"),
        ({"level": 90}, "between 0 and 1"),
        ({"sites": np.empty((0, 2))}, "no sites"),
        ({"sites": shapely.Point(0, 0)}, "encloses no area"),
        ({"sites": pd.DataFrame({"x": [0], "y": [0], "weight": [-1]})}, "weights"),
        ({"margins": "gev"}, "margins must be"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        areal_return_levels(**{"model": MODELS[0], "margins": RAIN, "sites": XY} | changes)


@each_model
def test_the_joint_chance_matches_brute_force(model):
    joint = condsim.joint_exceedance(model, RAIN, {"West": XY[:2], "East": XY[2:]}, 5).iloc[0]
    storms = storm_years(model, XY, 10_000, 60)
    first, second = (
        storms[..., :2].mean(axis=2) > joint.first_level,
        storms[..., 2:].mean(axis=2) > joint.second_level,
    )
    assert_shares(second[first].mean(), joint.chance, first.sum(), SIGMAS * joint.error)
    assert_shares(
        (first & second).any(axis=1).mean(), 1 / joint.joint_years, 10_000, SIGMAS * joint.error / 5
    )


def test_a_catchment_always_floods_with_itself_and_never_with_a_distant_one():
    far = shapely.box(5000, 0, 5040, 40)
    joint = condsim.joint_exceedance(
        MODELS[0], condsim.GEV(30, 10), {"A": SQUARE, "B": SQUARE, "C": far}, 100
    )
    assert joint["chance"].to_numpy() == pytest.approx([1, 0, 0], abs=1e-6)


def test_a_storms_total_has_the_return_period_of_its_depth():
    grid, catchment = condsim.Grid(np.arange(1.0, 40, 2), np.arange(1.0, 40, 2)), {"Mill": SQUARE}
    draws = condsim.simulate_storm(MODELS[0], grid, XY, [90, 70, 60, 0], 300, 1, margins=RAIN)
    total = condsim.storm_totals(draws, catchment, MODELS[0], RAIN).loc["Mill"]
    means = draws.field.mean(["x", "y"])
    assert total[["depth_lower", "depth", "depth_upper"]].tolist() == pytest.approx(
        means.quantile([0.025, 0.5, 0.975]).values
    )
    assert total.volume == pytest.approx(total.depth * 1600 * 1000)
    periods = total[["return_period_lower", "return_period", "return_period_upper"]]
    levels = areal_return_levels(MODELS[0], RAIN, SQUARE, periods)["level"]
    assert levels.tolist() == pytest.approx(total[["depth_lower", "depth", "depth_upper"]].tolist(), rel=0.01)
    with pytest.raises(InputError, match="a year's maxima"):
        condsim.storm_totals(condsim.simulate(MODELS[0], grid, n=2), catchment, MODELS[0], RAIN)
