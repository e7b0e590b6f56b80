"""Draws that are thinned for the map alone."""

import numpy as np
import pytest
from scipy.stats import rankdata

import condsim
from condsim.inference.inner_draws import inner_draws
from condsim.parallel.executors import open_executor
from tests.tolerance import SIGMAS

XY = np.random.default_rng(1).uniform(0, 141, (60, 2))


def thinning(simulation, map_only):
    with open_executor(1, None) as executor:
        return list(simulation.plan.stream(executor, map_only=map_only))[-1][1].thin


@pytest.mark.parametrize("model", [condsim.BrownResnick(15, 0.5), condsim.Schlather(144, 1)], ids=str)
def test_they_have_the_law_of_ordinary_draws_and_are_nearly_independent(model):
    values, n = condsim.simulate(model, XY[:48], n=1, seed=1).field.values[0], 2000
    inner, settled = inner_draws(condsim.Simulation(model, XY[48:], XY[:48], values, n, 2), None)
    ordinary = condsim.simulate(model, XY[48:], XY[:48], values, n, 3).field.values
    assert settled
    ranks = rankdata(np.vstack([inner, ordinary]), axis=0) / (2 * n) - 0.5
    for feature in ranks, np.abs(ranks):
        gap = feature[:n].mean(axis=0) - feature[n:].mean(axis=0)
        assert (np.abs(gap) < SIGMAS * feature.std(axis=0) * np.sqrt(2 / n)).all()
    # Thinning by one autocorrelation time leaves a correlation of 0.14.
    assert (12 * (ranks[1:n] * ranks[: n - 1]).mean(axis=0) < 0.14 + SIGMAS / np.sqrt(n)).all()


def test_they_take_fewer_sweeps_unless_a_station_has_only_bounds():
    model = condsim.BrownResnick(38, 0.7)
    values = condsim.simulate(model, XY[:48], n=1, seed=1).field.values[0]
    whole = condsim.Simulation(model, XY[48:], XY[:48], values, 200, 1)
    assert thinning(whole, True) < thinning(whole, False)
    bounded = condsim.Simulation(model, XY[48:], XY[:48], [np.nan, *values[1:]], 200, 1, lower={0: values[0]})
    assert thinning(bounded, True) == thinning(bounded, False)
