import json

import numpy as np
import pandas as pd
import pytest

import condsim
from condsim.margins import margins_from_dict
from tests.inference.records import as_records, changed, scatter, simulated
from tests.margins.climates import network
from tests.tolerance import SIGMAS

pytestmark = pytest.mark.filterwarnings("ignore::condsim.FitWarning")


@pytest.fixture(scope="module")
def heat():
    records, sites, _, truth = network("heat", stations=20)
    return records, condsim.fit(records, margins="pooled"), sites, truth


def width(fit, sites):
    levels = condsim.return_levels(fit, sites, years=10)
    return (levels.upper - levels.lower).values[0]


def test_elevation_is_used_unasked_and_noise_is_not(heat):
    records, *_ = heat
    noise = np.random.default_rng(0).normal(size=records.sizes["station"])
    table = condsim.fit(records.assign_coords(noise=("station", noise)), margins="pooled").covariate_table()
    assert table["helped"].to_dict() == {"elevation": True, "noise": False}
    assert abs(table.slope["elevation"] + 0.0065) < SIGMAS * table.std_error["elevation"]
    assert table.error_with["elevation"] < table.error_without["elevation"] / 2


def test_useless_covariates_are_dropped_and_gaps_filled_with_notes(heat):
    records, fit, sites, _ = heat
    more = records.assign_coords(one=records.x * 0 + 1, feet=records.elevation * 3.28, east=records.x * 1000)
    again = condsim.fit(more, margins="pooled")
    assert again.margins == fit.margins
    assert [name for name in ("one", "feet", "east") if f"{name} was dropped" in " ".join(again.notes)] == [
        "one",
        "feet",
        "east",
    ]
    gappy = condsim.fit(
        records.assign_coords(elevation=records.elevation.where(records.station != "S3")), margins="pooled"
    )
    assert "S3 has no elevation" in " ".join(gappy.notes)
    assert np.isfinite(gappy.margins.return_level(10, sites)).all()


def test_a_missing_covariate_or_a_far_place_gets_a_wider_answer(heat):
    _, fit, sites, _ = heat
    usual = width(fit, sites)
    for vaguer in (
        sites.assign(elevation=np.nan),
        sites[["x", "y"]].to_numpy(),
        sites.assign(x=sites.x + 2000),
    ):
        assert (width(fit, vaguer) > usual).all()


def test_the_draws_of_the_margins_agree_with_their_limits(heat):
    _, fit, sites, _ = heat
    count, levels = 40 * 50, condsim.return_levels(fit, sites, years=100, level=0.8)
    rng = np.random.default_rng(0)
    drawn = np.array([m.return_level(100) for _ in range(40) for m in fit.margins.draws(sites, 50, rng)])
    inside = ((drawn > levels.lower.values) & (drawn < levels.upper.values)).mean(axis=0)
    assert inside == pytest.approx(0.8, abs=SIGMAS * np.sqrt(0.16 / count))


def test_draws_carry_the_uncertainty_but_keep_the_stations(heat):
    records, fit, sites, _ = heat
    event = condsim.select_event(records, 1960).head(6)
    beside = event.head(1).assign(x=event.x.iloc[0] + 1e-4)
    targets = pd.concat([event, beside, sites[["x", "y"]]], ignore_index=True)
    wide, again, narrow = (
        condsim.simulate(
            fit.model, targets, event, n=200, seed=1, margins=margins, workers=workers
        ).field.values
        for margins, workers in ((fit.margins, 1), (fit.margins, 2), (fit.margins.certain(), 1))
    )
    np.testing.assert_array_equal(wide, again)
    assert (wide[:, :6] == event.value.to_numpy()).all()
    assert np.median(abs(wide[:, 6] - event.value.iloc[0])) < wide[:, 7:].std(axis=0).min() / 5
    assert (wide[:, 7:].std(axis=0) > narrow[:, 7:].std(axis=0)).all()


def test_an_interrupted_run_resumes_with_the_same_draws(heat, tmp_path):
    records, fit, *_ = heat
    event = condsim.select_event(records, 1960).head(4)
    simulation = fit.simulation(condsim.Grid.around(event, 4), event, n=200, seed=1)
    whole = [batch.field.values for batch in simulation.batches()]
    next(batches := simulation.batches(checkpoint=tmp_path))
    batches.close()
    resumed = [batch.field.values for batch in simulation.batches(checkpoint=tmp_path)]
    np.testing.assert_array_equal(np.vstack(whole), np.vstack(resumed))


def test_any_value_has_a_place_in_the_margins(heat):
    _, fit, sites, _ = heat
    values = np.linspace(-10, 50, 61)[:, None]
    z = fit.margins.to_frechet(values, sites)
    assert (np.diff(z, axis=0) > 0).all()
    assert fit.margins.from_frechet(z, sites) == pytest.approx(np.broadcast_to(values, z.shape), abs=1e-8)


def test_minima_mirror_maxima(heat):
    records, fit, sites, _ = heat
    mirrored = condsim.fit(records.assign(value=-records.value).assign_attrs(minima=1), margins="pooled")
    ours, theirs = (condsim.return_levels(one, sites) for one in (fit, mirrored))
    assert theirs.lower.values == pytest.approx(-ours.upper.values)
    assert mirrored.covariate_table().slope.iloc[0] == pytest.approx(-fit.covariate_table().slope.iloc[0])


@pytest.mark.parametrize("minima", [0, 1])
def test_three_stations_with_short_and_gappy_records(minima):
    records = changed(simulated(stations=3, years=8), "S0", np.nan, slice(1950, 1954))
    fit = condsim.fit(records.assign_attrs(minima=minima), margins="pooled")
    levels = condsim.return_levels(fit, scatter(5, seed=2), years=[2, 10])
    assert len(fit.stations) == 3
    assert ((levels.lower >= 0) & (levels.lower <= levels.estimate) & (levels.estimate < levels.upper)).all()


def test_the_shape_can_be_held(records):
    margins = condsim.fit(records, margins="pooled", fixed={"shape": 0.1}).margins
    assert margins.parameters(scatter(4, seed=5))[2] == pytest.approx(0.1, abs=1e-6)


def test_survives_json_and_refuses_damage(heat):
    margins = heat[1].margins
    stored = json.loads(json.dumps(margins.to_dict()))
    assert margins_from_dict(stored) == margins
    for damage in (
        {"seen": stored["seen"][1:]},
        {"smoothing": [{}] * 3},
        {"smoothing": []},
        {"links": [[1]]},
        {"trend": {}},
    ):
        with pytest.raises(condsim.InputError, match="damaged"):
            margins_from_dict(stored | damage)


def test_a_trend_fit_says_when_pooling_would_beat_it(heat, fits):
    assert "which also use elevation" in " ".join(condsim.fit(heat[0]).notes)
    assert not fits["trend"].notes


@pytest.mark.parametrize("kind", ["trend", "station", "ranks", "pooled"])
@pytest.mark.parametrize("units", ["mm", ""])
def test_rain_is_never_negative(kind, units):
    sites = scatter(6)
    records = as_records(np.random.default_rng(0).gamma(2, 10, (30, 6)), sites, units=units)
    margins = margins_from_dict(condsim.fit(records, margins=kind).margins.to_dict())
    assert (margins.from_frechet(np.full(6, 1e-9), sites) == 0).all()
    assert (margins.cdf(-1, sites) == 0).all()


def test_a_quantity_that_can_be_negative_has_no_floor(records):
    assert condsim.fit(records.assign(value=records.value - 30), margins="ranks").margins.floor is None
    assert [condsim.GEV(3, 2, units=units).floor for units in ("mm/h", "m/s", "°C", "m", "")] == [
        0,
        0,
        None,
        None,
        None,
    ]


@pytest.mark.parametrize("slope", [0, 1])
def test_stations_on_one_line_get_one_slope(records, slope):
    rounding = np.random.default_rng(0).normal(0, 1e-9 + 1e-3 * slope, records.sizes["station"])
    line = records.assign_coords(x=slope * records.y + rounding)
    fit = condsim.fit(line)
    assert "one line" in " ".join(fit.notes)
    assert max(abs(fit.params.get(name, 0)) for name in ("loc_x", "loc_y")) < 1
    with pytest.raises(condsim.InputError, match="cannot separate"):
        condsim.fit(line, loc=["x", "y"])
    assert np.isfinite(width(condsim.fit(line, margins="pooled"), [[50, 50], [-50, 50]])).all()
