import pickle
import threading
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import condsim
from condsim.core import optimiser
from condsim.inference import FitWarning, Stopped, fit_models, likelihood, ranking_table
from condsim.inference.sandwich import error_freedom
from tests.inference.records import TRUE_MARGINS, TRUE_MODEL, as_records, changed, scatter, simulated

pytestmark = pytest.mark.filterwarnings("ignore::condsim.inference.FitWarning", "error::RuntimeWarning")
KINDS = ["trend", "station", "ranks"]


def assert_recovers(fit, truth):
    assert fit.converged
    for name, value in truth.items():
        assert abs(fit.params[name] - value) < 4 * fit.std_errors[name], name


@pytest.mark.parametrize("kind", KINDS)
def test_recovers_the_dependence_through_gaps(fits, kind):
    assert_recovers(fits[kind], {"range": TRUE_MODEL.range, "smooth": TRUE_MODEL.smooth})
    assert fits[kind].tic > -2 * fits[kind].loglik


def test_intervals_widen_when_few_years_make_the_error(fits):
    normal = np.random.default_rng(0).normal(size=10_000)
    assert error_freedom(normal) > 8000  # 10,000 in expectation, give or take 3%
    assert error_freedom(np.append(normal, 1e4)) == pytest.approx(2, abs=0.01)
    fit = replace(fits["trend"], error_freedom={"loc_x": 2.0})
    row = fit.table().loc["loc_x"]
    assert (row["upper"] - row["estimate"]) / row["std_error"] == pytest.approx(4.303, abs=1e-3)


def test_reports_the_trend_on_the_users_scale(fits):
    fit = fits["trend"]
    assert_recovers(
        fit, {"loc_intercept": 30, "loc_x": 0.1, "loc_y": -0.05, "scale_x": 0.02, "shape_intercept": 0.1}
    )
    assert fit.margins.loc["x"] == fit.params["loc_x"]
    assert fit.margins.units == "mm"


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (condsim.BrownResnick(40, 1.2, nugget=0.2), {"nugget": True}),
        (condsim.BrownResnick(50, 1.0, ratio=3, angle=120), {"anisotropy": True}),
        (condsim.Schlather(25, 1.0, correlation="matern"), {"correlation": "matern"}),
        (condsim.Schlather(20, 0.7, correlation="cauchy"), {"correlation": "cauchy"}),
        (condsim.ExtremalT(80, 1.2, 4, nugget=0.1), {"nugget": True}),
        (condsim.GeometricGaussian(30, 1.3, 2), {}),
    ],
)
def test_recovers_the_further_models(model, options):
    fit = condsim.fit(simulated(model, stations=20, years=400), model.name, "ranks", **options)
    assert_recovers(fit, {name: getattr(model, name) for name in fit.params})
    assert fit.model == replace(model, **fit.params)


def test_origin_and_units_change_nothing(records, fits):
    moved = records.assign_coords(x=records.x + 5e4, y=records.y - 9e3)
    moved["value"] = records.value * 1e4 + 1e7
    fit = condsim.fit(moved)
    assert fit.params["range"] == pytest.approx(fits["trend"].params["range"], rel=1e-3)
    assert fit.std_errors["loc_x"] == pytest.approx(1e4 * fits["trend"].std_errors["loc_x"], rel=1e-2)


@pytest.mark.parametrize("kind", KINDS)
def test_minima_are_maxima_negated(records, fits, kind):
    fit = condsim.fit(records.assign(value=-records.value).assign_attrs(minima=1), margins=kind)
    assert fit.loglik == pytest.approx(fits[kind].loglik)
    sites = scatter(4, seed=5)
    assert fit.margins.return_level(20, sites) == pytest.approx(-fits[kind].margins.return_level(20, sites))


def test_any_parameter_can_be_held(records, fits):
    free = fits["trend"]
    for name, value in free.params.items():
        fit = condsim.fit(records, fixed={name: value})
        assert (fit.params[name], fit.std_errors[name]) == (value, 0)
        assert fit.loglik == pytest.approx(free.loglik, abs=1e-3)
    assert condsim.fit(records, fixed=free.params).loglik == pytest.approx(free.loglik)
    assert condsim.fit(records, fixed={"smooth": 1.5}).loglik < free.loglik - 1


def test_station_margins_can_share_a_fixed_shape(records):
    assert set(condsim.fit(records, margins="station", fixed={"shape": 0}).margins.table()["shape"]) == {0}


def test_a_cutoff_keeps_the_near_pairs(records):
    x, y = records.x.values, records.y.values
    near = (np.hypot(x - x[:, None], y - y[:, None]) <= 40).sum() - len(x)
    assert condsim.fit(records, cutoff=40).n_pairs == near // 2


def test_ranks_the_true_model_first():
    steps = []
    records = simulated(stations=20, years=200)
    fits = fit_models(
        records, ["schlather", "brown-resnick"], margins="ranks", progress=lambda *s: steps.append(s)
    )
    table = ranking_table(fits)
    assert list(table["model"]) == ["Brown–Resnick", "Schlather"]
    assert table["tic_difference"][0] == 0 < table["tic_difference"][1]
    assert steps == [(1, 2), (2, 2)]


def test_ranking_passes_each_model_only_the_settings_it_has(records):
    fits = fit_models(records, margins="ranks", correlation="matern", fixed={"dof": 3})
    assert {fit.label for fit in fits} == {
        "Brown–Resnick",
        "Schlather, Matérn",
        "Extremal-t, Matérn, dof = 3",
    }
    with pytest.raises(condsim.InputError, match="differ in margins"):
        fit_models(records, ["schlather", {"model": "schlather", "margins": "ranks"}])


@pytest.mark.parametrize("kind", KINDS)
def test_a_fit_can_be_stopped(records, kind):
    stop = threading.Event()
    stop.set()
    with pytest.raises(Stopped):
        condsim.fit(records, margins=kind, stop=stop)


@pytest.mark.parametrize("kind", KINDS)
def test_a_fit_pickles(fits, kind):
    copy = pickle.loads(pickle.dumps(fits[kind]))
    assert (copy.margins, repr(copy)) == (fits[kind].margins, repr(fits[kind]))


@pytest.mark.parametrize("kind", KINDS)
def test_a_constant_station_is_named_and_left_out(records, kind):
    with pytest.warns(FitWarning, match=r"constant.*station S3"):
        fit = condsim.fit(changed(records, "S3", 25.0), margins=kind)
    assert fit.loglik == pytest.approx(condsim.fit(records.drop_sel(station="S3"), margins=kind).loglik)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("value", [-999.0, 9999.0, pytest.param(1e9, marks=pytest.mark.slow)])
@pytest.mark.filterwarnings("ignore::condsim.ConvergenceWarning")
def test_a_gross_outlier_is_named(records, kind, value):
    fit = condsim.fit(changed(records, "S4", value, year=1960), margins=kind)
    assert any(f"station S4 has {value:g} in 1960" in note for note in fit.notes)


@pytest.mark.parametrize("kind", KINDS)
def test_ties_from_rounding_hardly_matter(records, fits, kind):
    fit = condsim.fit(records.assign(value=(records.value / 2).round() * 2), margins=kind)
    assert fit.converged
    assert abs(fit.params["range"] - fits[kind].params["range"]) < fits[kind].std_errors["range"] / 2


def test_stations_at_one_place_are_named(records):
    x, y = records.x.values.copy(), records.y.values.copy()
    x[1], y[1] = x[0], y[0]
    fit = condsim.fit(records.assign_coords(x=("station", x), y=("station", y)), margins="station")
    assert fit.converged
    assert any("S0 and S1" in note for note in fit.notes)


def test_a_copied_record_is_named(records):
    fit = condsim.fit(changed(records, "S5", records.value.sel(station="S2").values), margins="ranks")
    assert any("identical records: S2 and S5." in note for note in fit.notes)


def test_stations_in_a_row_need_no_settings():
    sites = scatter(10).assign(y=5.0)
    values = condsim.simulate(TRUE_MODEL, sites, n=40, seed=2, margins=TRUE_MARGINS).field.values
    assert condsim.fit(as_records(values, sites)).settings["loc"] == ["x"]


def test_says_when_a_parameter_sits_at_a_bound():
    """Schlather cannot reach independence, so its range collapses."""
    values = np.random.default_rng(0).gumbel(size=(60, 10))
    fit = condsim.fit(as_records(values, scatter(10)), "schlather", "ranks")
    assert any("bound" in note or "do not determine" in note for note in fit.notes)
    assert np.isnan(list(fit.std_errors.values())).any()


def test_says_when_it_has_not_converged(records, monkeypatch):
    monkeypatch.setattr(likelihood, "maximise", partial(optimiser.maximise, iterations=1))
    with pytest.warns(condsim.ConvergenceWarning, match="did not converge"):
        assert not condsim.fit(records).converged


def test_says_when_the_data_are_few(records):
    assert any(
        "8 years are too few" in n for n in condsim.fit(records.isel(year=slice(8)), margins="ranks").notes
    )
    two = condsim.fit(records.isel(station=[0, 1]), margins="ranks")
    assert any("2 stations are too few" in note for note in two.notes)
    assert np.isnan(list(two.std_errors.values())).any()
    with pytest.raises(condsim.InputError, match="too few"):
        condsim.fit(records.isel(year=slice(3)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "smith"}, "Unknown model 'smith'"),
        ({"margins": "gev"}, "Unknown margins"),
        ({"correlation": "matern"}, "has a variogram"),
        ({"loc": ["height"]}, "'height'.*altitude"),
        ({"fixed": {"smooth": 3}}, "smooth is 3"),
        ({"fixed": {"sill": 1}}, "no parameter 'sill'"),
        ({"fixed": {"dof": 2}}, "no parameter 'dof'"),
        ({"fixed": {"shape": -2}}, "fixed shape"),
        ({"fixed": {"scale": -1}, "scale": []}, "Free the fixed"),
        ({"cutoff": 0.01}, "cutoff of 0.01 km"),
    ],
)
def test_bad_settings_are_named(records, options, message):
    with pytest.raises(condsim.InputError, match=message):
        condsim.fit(records, **options)


def test_bad_covariates_are_named(records):
    holed = records.assign_coords(
        altitude=records.altitude.where(records.station != "S2"), twice=2 * records.x
    )
    with pytest.raises(condsim.InputError, match="Station S2 has no altitude"):
        condsim.fit(holed, loc=["altitude"])
    with pytest.raises(condsim.InputError, match="x, twice"):
        condsim.fit(holed, loc=["x", "twice"])


def test_refuses_too_many_stations():
    with pytest.raises(condsim.InputError, match="limit of 1,000"):
        condsim.fit(as_records(np.zeros((5, 1001)), scatter(1001)))
