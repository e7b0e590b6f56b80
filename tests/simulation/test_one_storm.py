from itertools import islice

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import condsim
from condsim import BrownResnick, ExtremalT, GeometricGaussian, InputError, Schlather, simulate_storm
from condsim.models import laws
from condsim.parallel.workers import WorkerPool
from condsim.sampling.one_storm.shapes import StormShapes
from condsim.simulation.storm_scale import StormScale, is_amount
from condsim.study.runs import Run
from tests.inference.records import scatter, simulated
from tests.tolerance import assert_shares, assert_uniform

MODELS = [
    BrownResnick(30, 1.2, ratio=2, angle=30),
    GeometricGaussian(40, 1, 3),
    Schlather(60, 1),
    ExtremalT(60, 1.3, 3),
]
each_model = pytest.mark.parametrize(
    "model",
    [
        pytest.param(model, id=model.name, marks=[pytest.mark.slow] * (row in (1, 2)))
        for row, model in enumerate(MODELS)
    ],
)
XY, Z = np.array([[0.0, 0.0], [30.0, 5.0], [10.0, 40.0]]), np.array([4.0, 1.5, 2.5])
RAIN = condsim.GEV(30, 10, 0.1, "mm")
GRID = condsim.Grid(np.linspace(0, 48, 25), np.linspace(0, 48, 25))
NAN = np.nan


def chance_above(model, target, level, xy, z):
    """By integrating the conditional intensity over log z."""
    nodes, weights = np.polynomial.legendre.leggauss(60)
    u = level * np.exp(6 * (nodes + 1))
    return 6 * weights @ [v * model.conditional_intensity([target], [v], xy, z) for v in u]


@each_model
@pytest.mark.parametrize("targets", [[[14.0, 12.0], [48.0, 48.0]], GRID], ids=["points", "grid"])
def test_draws_follow_the_conditional_intensity(model, targets):
    draws = simulate_storm(model, targets, XY, Z, n=4000, seed=1)
    found = draws.field.values.reshape(4000, -1)[:, [6 * 25 + 7, -1] if targets is GRID else [0, 1]]
    for values, target in zip(found.T, [[14, 12], [48, 48]], strict=True):
        for level in 0.7, 2.0, 5.0:
            assert_shares((values > level).mean(), chance_above(model, target, level, XY, Z), 4000, 0.001)
    assert draws.attrs["one_storm"]
    assert (draws.n_storms == 1).all()


def test_given_one_station_a_brown_resnick_storm_is_log_normal():
    draws = simulate_storm(BrownResnick(10, 1), [15.0], [0.0], [3.0], n=5000, seed=1, margins=None)
    assert_uniform(stats.norm(np.log(3) - 1.5, np.sqrt(3)).cdf(np.log(draws.field.values[:, 0])))


def assert_same_law(found, expected, effective):
    """Shares below the reference's quartiles, allowing for the sampling error of both."""
    both = 1 / (1 / effective + 1 / len(expected))
    for share in 0.25, 0.5, 0.75:
        levels = np.quantile(expected, share, axis=0)
        assert_shares((found <= levels).mean(axis=0), (expected <= levels).mean(axis=0), both)


@each_model
def test_bounds_give_the_law_of_the_storms_that_meet_them(model):
    places = np.vstack([XY, [[45, 30], [20, 20]]])
    free = simulate_storm(model, places, XY[:1], Z[:1], n=150_000, seed=1).field.values
    kept = free[(free[:, 1] < 1.5) & (free[:, 2] > 2) & (free[:, 3] > 0.3) & (free[:, 3] < 3)]
    bounds = {"lower": [NAN, NAN, 2, 0.3], "upper": [NAN, 1.5, NAN, 3]}
    draws = simulate_storm(model, places, places[:4], [4, NAN, NAN, NAN], n=3000, seed=2, **bounds)
    assert draws.attrs["converged"]
    assert_same_law(draws.field.values[:, 1:], kept[:, 1:], draws.attrs["ess"])


@each_model
def test_with_bounds_alone_the_size_of_the_storm_is_drawn_too(model):
    rng, places = np.random.default_rng(1), np.vstack([XY, [[20, 20]]])
    shapes = StormShapes(model, places, np.eye(4)[0]).draw(60_000, rng)
    free = 2 * laws.from_working(shapes, model.nu) / rng.random((60_000, 1))
    kept = free[(free[:, 1] < 3) & (free[:, 2] > 1) & (free[:, 2] < 6)]
    draws = simulate_storm(model, places, XY, [NAN] * 3, n=3000, seed=2, lower=[2, NAN, 1], upper=[NAN, 3, 6])
    assert_same_law(draws.field.values, kept, draws.attrs["ess"])


def test_with_bounds_alone_a_narrow_one_does_not_hold_the_chain():
    model, places = MODELS[0], np.vstack([XY, [[20, 20]]])
    bounded = simulate_storm(
        model, places, XY, [NAN] * 3, n=3000, seed=2, lower=[2, 1.5, NAN], upper=[NAN, 1.5001, 3]
    )
    valued = simulate_storm(
        model, places, XY, [NAN, 1.5, NAN], n=3000, seed=3, lower=[2, NAN, NAN], upper=[NAN, NAN, 3]
    )
    assert bounded.attrs["converged"]
    effective = 1 / (1 / bounded.attrs["ess"] + 1 / valued.attrs["ess"])
    assert_same_law(bounded.field.values[:, [0, 2, 3]], valued.field.values[:, [0, 2, 3]], effective)


def test_a_rare_or_narrow_bound_has_its_truncated_law():
    model = BrownResnick(10, 1)
    for low, high in (np.exp(40), np.inf), (2.0, 2.0001):
        draws = simulate_storm(
            model, [5.0], [0.0, 5.0], [1, NAN], 1000, 1, lower=[NAN, low], upper=[NAN, high]
        )
        law = stats.truncnorm(np.log(low) + 0.5, np.log(high) + 0.5, loc=-0.5)
        shares = [(np.log(draws.field) < law.ppf(share)).mean() for share in (0.1, 0.5, 0.9)]
        assert_shares(shares, [0.1, 0.5, 0.9], draws.attrs["ess"])


def test_a_dry_gauge_is_an_upper_bound_and_rain_is_never_negative():
    model, targets = BrownResnick(10, 1), [[30, 5], [29, 6], [60, 60]]
    dry = simulate_storm(model, targets, XY, [70, 0, 25], n=500, seed=1, margins=RAIN).field.values
    bounded = simulate_storm(
        model, targets, XY, [70, NAN, 25], n=500, seed=1, margins=RAIN, upper=[NAN, 0, NAN]
    )
    assert dry == pytest.approx(bounded.field.values)
    assert (dry[:, 0] == 0).all()
    assert 0.5 < (dry[:, 1] == 0).mean() < 1
    assert dry.min() == 0


@each_model
@pytest.mark.parametrize(
    ("margins", "values"),
    [
        (condsim.GEV(80, 20, 0.4, "mm"), [150, 0, 12]),  # the margins end at 30 mm
        (condsim.GEV(35, 2, -0.2, "°C"), [38, 22, 31]),
        (condsim.GEV(12, 3, -0.1, "°C", minima=True), [-18, 0, -9]),
        (condsim.Gumbel(), [2, -3, 0]),
    ],
    ids=["monsoon", "heat", "frost", "gumbel"],
)
def test_values_far_below_the_annual_maxima_are_mapped(model, margins, values):
    field = simulate_storm(
        model, np.vstack([XY, XY + 0.01, [[300, 0]]]), XY, values, 200, 1, margins=margins
    ).field
    assert np.isfinite(field).all()
    assert (field[:, :3] == values).all()
    assert field[:, 3].median() == pytest.approx(values[0], rel=0.05)
    assert abs(field[:, 4].median() - values[1]) < abs(values[0] - values[1]) / 4


@pytest.mark.filterwarnings("ignore::condsim.FitWarning")
@pytest.mark.parametrize("kind", ["pooled", "ranks", "station", "trend"])
@pytest.mark.parametrize(
    "climate",
    [RAIN, condsim.GEV(35, 2, -0.2, "°C"), condsim.GEV(12, 3, 0.1, "°C", minima=True)],
    ids=["rain", "heat", "frost"],
)
def test_the_scale_of_a_storm_goes_smoothly_below_fitted_margins(kind, climate):
    margins, sites = condsim.fit(simulated(margins=climate, stations=6), margins=kind).margins, scatter(3)
    scale, z = (
        StormScale(margins, sites, 0.0, is_amount(margins, sites)),
        np.exp(np.linspace(-12, 1, 400))[:, None],
    )
    values = scale.values(z)
    back, dry = scale.frechet(values)
    assert (values.min() == 0) == (climate is RAIN)
    assert np.array_equal(dry, values == values[0])
    assert np.where(dry, z, back) == pytest.approx(np.broadcast_to(z, back.shape), rel=1e-5)
    assert np.abs(np.diff(values, axis=0)).max() < 3
    assert values[-1] == pytest.approx(margins.from_frechet(np.e, sites))


def test_many_dry_gauges_in_a_smooth_field_converge():
    xy = np.random.default_rng(1).uniform(0, 100, (80, 2))
    rain = np.maximum(90 - 2 * np.hypot(*(xy - 30).T), 0)
    draws = simulate_storm(BrownResnick(20, 1.7), [[90, 90]], xy, rain, n=100, seed=1, margins=RAIN)
    assert (rain == 0).sum() > 30
    assert draws.attrs["converged"]
    assert draws.attrs["ess"] > 50


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([0, 0, 0], "No station shows a storm"),
        ([40, -999, 3], "Station 1 .* negative"),
        ([40, NAN, 3], "Station 1"),
    ],
)
def test_refuses_totals_that_show_no_storm(values, message):
    with pytest.raises(InputError, match=message):
        simulate_storm(MODELS[0], [[5, 5]], XY, values, margins=RAIN)


def test_refuses_a_value_above_the_margins_and_a_missing_covariate():
    with pytest.raises(InputError, match="Station 2 has the value 60"):
        simulate_storm(MODELS[0], [[5, 5]], XY, [30, 31, 60], margins=condsim.GEV(35, 2, -0.2, "°C"))
    stations = pd.DataFrame({"x": XY[:, 0], "y": XY[:, 1], "height": [1, NAN, 2], "value": [40, 0, 9]})
    with pytest.raises(InputError, match="Station 1 lacks a covariate"):
        simulate_storm(
            MODELS[0], stations[:1], stations, margins=condsim.GEV({"intercept": 30, "height": 1}, 9)
        )


def test_it_streams_resumes_and_is_saved_like_any_simulation(tmp_path):
    arguments = MODELS[0], GRID, XY, [70, 0, 25], 400, 3
    whole, storm = (
        simulate_storm(*arguments, margins=RAIN, workers=1),
        condsim.StormSimulation(*arguments, margins=RAIN),
    )
    assert not storm.doubts
    list(islice(storm.batches(checkpoint=tmp_path / "run"), 2))
    resumed = xr.concat(storm.batches(workers=3, checkpoint=tmp_path / "run"), "draw")
    xr.testing.assert_equal(resumed.field, whole.field)

    run = Run(storm, WorkerPool(1))
    run.wait()
    xr.testing.assert_equal(run.draws().field, whole.field)
    condsim.write_netcdf(tmp_path / "storm.nc", storm, whole)
    with xr.open_dataset(tmp_path / "storm.nc") as saved:
        assert saved.attrs["one_storm"] == 1
        assert saved.quantile_50.values == pytest.approx(whole.field.median("draw").values)
