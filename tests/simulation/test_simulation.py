import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.stats import ks_2samp

import condsim
from condsim import GEV, BrownResnick, ExtremalT, Grid, InputError, Schlather, Simulation, simulate
from condsim.simulation.batches import batch_sizes

MODEL = BrownResnick(40, 1)
XY, Z = np.array([[10.0, 20.0], [45.0, 5.0], [30.0, 60.0]]), np.array([1.3, 0.6, 2.4])
GRID = Grid(np.linspace(0, 60, 25), np.linspace(0, 70, 21))
each_model = pytest.mark.parametrize(
    "model", [MODEL, Schlather(40, 1), ExtremalT(40, 1.5, 3)], ids=lambda model: model.name
)
each_method = pytest.mark.parametrize("method", ["exact", "gibbs", "augmented"])


def test_results_have_the_documented_dimensions():
    draws = simulate(MODEL, GRID, XY, Z, n=7, seed=1)
    assert draws.field.sizes == {"draw": 7, "y": 21, "x": 25}
    assert draws.storm.sizes == {"draw": 7, "station": 3}
    assert (draws.n_storms == draws.storm.max("station") + 1).all()
    assert simulate(MODEL, [1.0, 2.0], [0.0, 5.0], [1, 2], n=3).field.sizes == {"draw": 3, "site": 2}


@each_method
def test_a_seed_gives_the_same_draws_for_any_number_of_workers(method):
    one, three = (simulate(MODEL, GRID, XY, Z, n=600, seed=5, method=method, workers=w) for w in (1, 3))
    xr.testing.assert_identical(one, three)
    assert len(np.unique(one.field[:, 3, 3])) == 600
    assert not np.array_equal(one.field, simulate(MODEL, GRID, XY, Z, n=600, seed=6, method=method).field)


def test_batches_are_the_draws_in_order_and_an_unseeded_run_records_its_seed():
    whole = simulate(MODEL, GRID, XY, Z, n=400)
    batches = list(Simulation(MODEL, GRID, XY, Z, n=400, seed=whole.attrs["seed"]).batches())
    assert len(batches) > 4
    xr.testing.assert_equal(xr.concat([batch.field for batch in batches], "draw"), whole.field)


def test_physical_units_are_the_frechet_draws_transformed():
    margins = GEV({"intercept": 30, "x": 0.1}, 8, 0.15, units="mm")
    stations = pd.DataFrame(XY, columns=["x", "y"])
    in_mm = simulate(MODEL, GRID, stations, margins.from_frechet(Z, stations), n=20, seed=1, margins=margins)
    frechet = simulate(MODEL, GRID, XY, Z, n=20, seed=1).field
    xr.testing.assert_allclose(
        in_mm.field,
        (30 + 0.1 * frechet.x + 8 * (frechet**0.15 - 1) / 0.15).transpose(*frechet.dims),
        rtol=1e-4,
    )
    assert in_mm.field.units == "mm"


@each_model
def test_a_target_on_a_station_has_its_value_and_repeated_targets_agree(model):
    field = simulate(model, [XY[1], [20, 20], [20, 20], XY[1] + 1e-4], XY, Z, n=50, seed=1).field.values
    assert (field[:, 0] == Z[1]).all()
    assert (field[:, 1] == field[:, 2]).all()
    assert field[:, 3] == pytest.approx(Z[1], rel=0.2)
    on_cell = simulate(model, GRID, [[GRID.x[4], GRID.y[2]]], [3.0], n=5, seed=1)
    assert (on_cell.field[:, 2, 4] == 3.0).all()


@each_model
@each_method
@pytest.mark.parametrize(
    ("stations", "values"),
    [
        ([[30, 30]], [2.0]),
        ([[0, 0], [10, 10], [20, 20], [30, 30]], [1.0, 2.0, 0.5, 1.0]),
        ([[5, 5], [5, 5], [20, 9]], [2.0, 2.0, 1.0]),
        (XY, [1.0, 5e6, 2.0]),
        ([[5, 5], [5.001, 5], [40, 40]], [1.0, 3.0, 1.0]),
    ],
    ids=["one", "collinear", "repeated", "a huge value", "a metre apart"],
)
def test_awkward_events_just_work(model, method, stations, values):
    draws = simulate(model, GRID, stations, values, n=20, seed=1, method=method)
    assert (np.isfinite(draws.field) & (draws.field > 0)).all()


@each_model
def test_the_origin_does_not_matter(model):
    near, far = (
        simulate(model, Grid(GRID.x + shift, GRID.y + shift), XY + shift, Z, n=1000, seed=1).field[:, 9, 11]
        for shift in (0, 4e6)
    )
    assert ks_2samp(near, far).pvalue > 1e-4


@pytest.mark.parametrize(
    "model", [BrownResnick(60, 1.99), Schlather(200, 2), BrownResnick(0.5, 1.5)], ids=str
)
def test_the_smoothest_and_the_weakest_models_work(model):
    values = simulate(model, XY, n=1, seed=1).field.values[0]
    assert np.isfinite(simulate(model, GRID, XY, values, n=10, seed=1).field).all()


NAMED = pd.DataFrame(XY, ["Bern", "Chur", "Sion"], ["x", "y"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"values": [1, -2, 1]}, "Station Chur.*positive"),
        ({"values": [1, 1, np.nan]}, "Station Sion has a missing"),
        ({"values": [1, 1]}, "3 stations"),
        ({"values": None}, "no values"),
        ({"stations": NAMED.assign(x=0, y=[0, 1, 0])}, "Bern and Sion are at the same place"),
        ({"stations": NAMED.assign(x=[0, np.nan, 1])}, "Station Chur has a missing or infinite coordinate"),
        ({"stations": np.empty((0, 2)), "values": []}, "no stations"),
        ({"stations": np.zeros((1001, 2)), "values": np.ones(1001)}, "limit of 1,000"),
        ({"targets": np.random.default_rng(1).random((10_001, 2))}, "limit of 10,000"),
        ({"targets": [1.0, 2.0]}, "both be on a plane"),
        ({"n": 0}, "number of draws"),
        ({"n": 10**6 + 1}, "limit of 1,000,000"),
        ({"n": 10**6}, "GB"),
        ({"seed": -1}, "seed"),
        ({"method": "fast"}, "Choose from auto"),
        ({"model": "schlather"}, "model must be"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        simulate(**{"model": MODEL, "targets": GRID, "stations": NAMED, "values": Z, "n": 5} | arguments)


def test_bad_grids_and_oversized_methods_are_refused():
    with pytest.raises(InputError, match="not evenly spaced"):
        Grid([0, 1, 3], [0, 1])
    with pytest.raises(InputError, match="limit of 262,144"):
        Grid(np.arange(600), np.arange(600))
    with pytest.raises(InputError, match='"exact" is past the limit of 12'):
        condsim.sample_partitions(MODEL, np.arange(13.0), np.ones(13), method="exact")


def test_an_impossibly_low_event_is_named_before_the_burn_in(monkeypatch):
    monkeypatch.delattr("condsim.simulation.batches.burn_in")
    with pytest.raises(InputError, match=r"Station Chur.*too far into the tail"):
        simulate(BrownResnick(1e4, 1.5), GRID, NAMED, [1.01e-7, 1e-7, 1.02e-7], n=5, seed=1)


def test_a_very_low_event_that_can_finish_does():
    assert (simulate(BrownResnick(1e4, 1.5), XY + 1, XY, [5e-4] * 3, n=5, seed=1).field < 1e-3).all()


@pytest.mark.parametrize("total", [1, 3, 100, 257, 1000])
def test_the_chains_share_the_draws_evenly(total):
    shares = np.bincount(np.arange(len(sizes := batch_sizes(total, 60))) % 4, sizes, 4)
    assert shares.sum() == total and np.ptp(shares) <= 1 and 0 < min(sizes) <= max(sizes) <= 60


def test_a_low_event_that_passes_its_trial_still_ends_with_its_station_named(monkeypatch):
    monkeypatch.setattr("condsim.simulation.plan._SUSPECT_Z", 0.0)
    monkeypatch.setattr("condsim.sampling.sampler._MOST_PROPOSALS", 10**5)
    with pytest.raises(InputError, match=r"Station Chur.*too far into the tail"):
        simulate(BrownResnick(1e4, 1.5), GRID, NAMED, [1.01e-7, 1e-7, 1.02e-7], n=5, seed=1)
