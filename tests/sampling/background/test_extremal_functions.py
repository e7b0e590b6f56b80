"""Step 3 on grids, where screening, single precision and the lattice's generators all take part."""

import numpy as np
import pytest

import condsim
from condsim import BrownResnick, ExtremalT, Grid, Schlather
from condsim.sampling.background import screening
from condsim.sampling.fields import generators
from tests.sampling.reference import CASES, INTEGRATION_ERROR, model_of
from tests.tolerance import assert_shares

AXIS = np.linspace(0, 140, 22)


@pytest.fixture(
    params=[
        ("strip", 3000),
        ("dense", 3000),
        ("embedded", 600),
        pytest.param(("embedded", 4000), marks=pytest.mark.slow),
    ],
    ids=str,
)
def n(request, monkeypatch):
    """Selects a generator, and gives the number of draws to make with it."""
    if request.param[0] == "strip":
        monkeypatch.setattr(generators, "mirrored_seconds", lambda *_: np.inf)
    else:
        monkeypatch.setattr(generators, "_MOST_STRIP_BYTES", 0)
    if request.param[0] == "embedded":
        monkeypatch.setattr(generators, "_FASTER_BLOCK", 0)
        # As on a huge grid, most of each screen's factor is then computed when it is needed.
        monkeypatch.setattr(screening, "_STORED_FACTOR_BYTES", 50_000)
    return request.param[1]


@pytest.mark.parametrize(
    "model",
    [BrownResnick(25, 0.5), BrownResnick(30, 1.5, ratio=2), Schlather(60, 1), ExtremalT(80, 1, 4)],
    ids=str,
)
def test_unconditional_draws_have_frechet_margins_and_the_models_dependence(model, n):
    field = condsim.simulate(model, Grid(AXIS, AXIS), n=n, seed=1).field.values
    for level in 0.5, 1.5, 10:
        assert_shares((field[:, ::7, ::7] <= level).mean(axis=0), np.exp(-1 / level), len(field))
    lags = np.array([1, 3, 10, 21])
    both_below = (np.maximum(field[:, 5, :1], field[:, 5, lags]) <= 2).mean(axis=0)
    assert_shares(both_below, np.exp(-model.extremal_coefficient(AXIS[lags]) / 2), len(field))


@pytest.mark.parametrize(
    "case",
    [CASES[0], CASES[5]],
    ids=lambda case: case["model"],
)
def test_cells_of_a_masked_grid_follow_the_conditional_cdf(case, n):
    model, mask = model_of(case), np.add.outer(AXIS, AXIS) < 250
    draws = condsim.simulate(
        model, Grid(AXIS, AXIS, mask=mask), case["stations"], case["values"], n=n, seed=1
    )
    field = draws.field.values
    assert (np.isnan(field) == ~mask).all()
    for cells in [(0, 0)], [(6, 6)], [(11, 13)], [(20, 3), (3, 20), (10, 10), (10, 11)]:
        values = np.column_stack([field[:, row, column] for row, column in cells]).max(axis=1)
        places = [[AXIS[column], AXIS[row]] for row, column in cells]
        for level in np.array([0.8, 1.5]) * np.median(case["values"]) * len(cells):
            exact = condsim.conditional_cdf(model, places, level, case["stations"], case["values"])
            assert_shares((values <= level).mean(), exact, draws.attrs["ess"], INTEGRATION_ERROR)


@pytest.mark.parametrize("size", [1.0, 1e5])
def test_storms_beyond_single_precisions_range_keep_their_law(size):
    """With so few degrees of freedom, the working scale is z¹⁰."""
    model, stations = ExtremalT(80, 1, 0.1), [[23.0, 31.0], [50.0, 44.0], [100.0, 90.0]]
    values = size * np.array([2.0, 2.1, 1.9])
    draws = condsim.simulate(model, Grid(AXIS, AXIS), stations, values, n=1500, seed=1)
    for row, column in (5, 5), (21, 0):
        for level in 0.5, 1.9 * size, 2.2 * size:
            exact = condsim.conditional_cdf(model, [[AXIS[column], AXIS[row]]], level, stations, values)
            found = (draws.field.values[:, row, column] <= level).mean()
            assert_shares(found, exact, draws.attrs["ess"], INTEGRATION_ERROR)


def test_far_from_the_stations_brown_resnick_forgets_them_and_schlather_does_not():
    def share_below_median(model):
        field = condsim.simulate(model, [1e4], [0.0, 10.0], [80.0, 120.0], n=4000, seed=1).field
        return float((field <= 1 / np.log(2)).mean())

    assert_shares(share_below_median(BrownResnick(25, 1)), 0.5, 4000)
    # Half of the time the stations' storm is positive there, and then nearly always large.
    assert share_below_median(Schlather(25, 1)) < 0.4


def test_the_order_of_the_targets_is_farthest_first():
    rng = np.random.default_rng(1)
    xy, settled = rng.random((400, 2)), rng.random((3, 2))
    order = screening.maximin_order(xy, settled)
    for step in range(0, 400, 13):
        earlier = np.vstack([settled, xy[order[:step]]])
        assert np.linalg.norm(xy[:, None] - earlier, axis=2).min(axis=1).argmax() == order[step]
