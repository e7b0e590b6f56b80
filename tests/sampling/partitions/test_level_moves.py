"""Bounds, against ratios and differences of `conditional_cdf` with the bounded sites as further targets."""

from itertools import product

import numpy as np
import pytest

import condsim
from condsim import BrownResnick, ExtremalT, Schlather
from tests.sampling.reference import INTEGRATION_ERROR
from tests.tolerance import assert_shares

NAN = np.nan
XY, Z = np.array([[0.0, 0], [30, 5], [10, 40]]), np.array([2.0, 0.7, 1.4])
BOUNDED = np.array([[18.0, 15], [26, 22]])
TARGETS = np.vstack([BOUNDED, [[20, 18], [60, 55]]])
each_model = pytest.mark.parametrize(
    "model", [BrownResnick(30, 1), Schlather(40, 1), ExtremalT(60, 1.2, 3)], ids=lambda model: model.name
)


def chance(model, target, level, lower, upper, stations, values):
    """P(Z(target) ≤ level, and both bounded sites are within their bounds | the values)."""
    total = 0.0
    for corner in product([0, 1], repeat=2):
        levels = np.where(corner, np.nan_to_num(lower), np.nan_to_num(upper, nan=np.inf))
        sites = np.vstack([BOUNDED, target])
        total += (-1) ** sum(corner) * condsim.conditional_cdf(
            model, sites, [*levels, level], stations, values
        )
    return total


@each_model
@pytest.mark.parametrize(
    ("lower", "upper", "valued"),
    [
        ([NAN, NAN], [0.8, 1.5], 3),
        ([1.6, 1.2], [NAN, NAN], 3),
        ([0.8, NAN], [2.0, 1.2], 3),
        ([2.0, 0.5], [NAN, 6.0], 0),
    ],
    ids=["upper", "lower", "interval and upper", "no value at all"],
)
@pytest.mark.parametrize("n", [2500, pytest.param(15_000, marks=pytest.mark.slow)])
def test_bounds_give_the_exact_law(model, lower, upper, valued, n):
    none, event = [NAN] * valued, (XY, Z) if valued else (None, None)
    stations, values = np.vstack([BOUNDED, XY[:valued]]), [NAN, NAN, *Z[:valued]]
    draws = condsim.simulate(model, TARGETS, stations, values, n, 1, lower=lower + none, upper=upper + none)
    field = draws.field.values
    assert draws.attrs["converged"]
    assert not ((field[:, :2] <= lower) | (field[:, :2] >= upper)).any()
    whole = chance(model, TARGETS[0], np.inf, lower, upper, *event)
    for target, share in product(range(len(TARGETS)), [0.3, 0.8]):
        level = np.quantile(field[:, target], share)
        exact = chance(model, TARGETS[target], level, lower, upper, *event) / whole
        assert_shares(share, exact, draws.attrs["ess"], INTEGRATION_ERROR / 2 / whole)


@each_model
@pytest.mark.parametrize("value", [0.08, 300.0])
def test_a_rare_narrow_interval_acts_as_its_value(model, value):
    stations, bounds = np.vstack([BOUNDED[0], XY]), {"lower": {0: value}, "upper": {0: value * 1.0001}}
    draws = condsim.simulate(model, TARGETS[1:], stations, [NAN, *Z], 2000, 1, **bounds)
    for target, level in zip(TARGETS[1:], np.median(draws.field, axis=0), strict=True):
        exact = condsim.conditional_cdf(model, [target], level, stations, [value, *Z])
        assert_shares(0.5, exact, draws.attrs["ess"], INTEGRATION_ERROR)


@each_model
def test_very_rare_bounds_have_their_exact_tails(model):
    def draw(sites, **bound):
        draws = condsim.simulate(model, sites, sites, n=2000, seed=1, **bound)
        return draws.field.values, draws.attrs["ess"]

    high, size = draw([[0, 0]], lower=[1e12])
    assert_shares([(high > 2e12).mean(), (high > 1e13).mean()], [0.5, 0.1], size)
    low, size = draw([[0, 0]], upper=[0.002])
    assert_shares((1 / low > 501).mean(), np.exp(-1), size)
    # One storm passes both bounds, and its lesser value has the tail 1/z.
    both, size = draw(BOUNDED, lower=[1e9, 1e9])
    assert_shares((both.min(axis=1) > 3e9).mean(), 1 / 3, size)


@each_model
def test_an_overflow_that_its_neighbours_all_but_rule_out_ends(model):
    draws = condsim.simulate(model, BOUNDED, np.vstack([BOUNDED[0], XY]), [NAN, *Z], 50, 1, lower={0: 1e9})
    assert (draws.field[:, 0] > 1e9).all()
