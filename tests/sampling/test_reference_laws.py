import numpy as np
import pandas as pd
import pytest

import condsim
from condsim.models import laws
from condsim.sampling.partitions.augmented import Augmented
from condsim.sampling.partitions.diagnostics import split_diagnostics
from tests.sampling.reference import INTEGRATION_ERROR, assert_storm_counts, each_case, model_of
from tests.tolerance import assert_shares


def check_case(case, method, n):
    draws = condsim.simulate(
        model_of(case), case["targets"], case["stations"], case["values"], n=n, seed=1, method=method
    )
    assert draws.attrs["converged"]
    assert draws.attrs["ess"] > n / 2
    assert_storm_counts(draws.n_storms.values, case, draws.attrs["ess"])
    events = case["all_below"]
    found = [
        (draws.field.values[:, event["targets"]] <= event["level"]).all(axis=1).mean() for event in events
    ]
    assert_shares(found, [event["probability"] for event in events], draws.attrs["ess"], INTEGRATION_ERROR)


@each_case
@pytest.mark.parametrize(("method", "n"), [("exact", 10_000), ("gibbs", 3_000), ("augmented", 10_000)])
def test_every_method_gives_the_exact_law(case, method, n):
    check_case(case, method, n)


@pytest.mark.slow
@each_case
@pytest.mark.parametrize(("method", "n"), [("exact", 40_000), ("gibbs", 10_000), ("augmented", 100_000)])
def test_every_method_gives_the_exact_law_closely(case, method, n):
    """A probability is held to 0.01 for the default method, and to 0.015 and 0.03 for the two that check it."""
    check_case(case, method, n)


def stations_of(case):
    model, xy = model_of(case), np.array(case["stations"])
    return model.gamma_between(xy, xy), laws.to_working(np.array(case["values"]), model.nu), model.nu


def check_counts(counts, case):
    _, time = split_diagnostics(counts[None].astype(float))
    assert len(counts) / time > 500
    assert_storm_counts(counts, case, len(counts) / time)


@each_case
def test_the_local_moves_alone_keep_the_law(case):
    chain = Augmented(*stations_of(case))
    start = chain.start(np.zeros(len(case["values"]), np.int16))
    labels = chain.advance(start, 20_000, 5, np.random.default_rng(1), with_storms=False).labels
    check_counts(labels[200:].max(axis=1) + 1, case)


@each_case
def test_the_particle_move_alone_keeps_the_law_with_very_few_particles(case, monkeypatch):
    monkeypatch.setattr("condsim.sampling.partitions.augmented._VISITS_WITH_PARTICLES", 0)
    chain = Augmented(*stations_of(case))
    start = chain.start(np.zeros(len(case["values"]), np.int16))._replace(particles=3)
    labels = chain.advance(start, 20_000, 3, np.random.default_rng(1), with_storms=False).labels
    check_counts(labels[200:].max(axis=1) + 1, case)


@each_case
def test_the_conditional_cdf_gives_the_exact_probabilities(case):
    for event in case["all_below"][1 :: 4 if len(case["values"]) < 6 else 13]:
        targets = np.array(case["targets"])[event["targets"]]
        found = condsim.conditional_cdf(
            model_of(case), targets, event["level"], case["stations"], case["values"]
        )
        assert found == pytest.approx(event["probability"], abs=INTEGRATION_ERROR + 0.001)


@pytest.mark.parametrize(
    "model",
    [
        condsim.ExtremalT(60, 1.2, 4.5),
        condsim.ExtremalT(30, 1.5, 0.5, correlation="matern"),
        condsim.Schlather(40, 0.8, correlation="cauchy", nugget=0.2),
        condsim.BrownResnick(60, 1.3, nugget=0.1, ratio=3, angle=30),
        condsim.GeometricGaussian(40, 1, 4),
        condsim.GeometricGaussian(20, 1.5, 0.8, correlation="matern", nugget=0.1),
    ],
    ids=str,
)
def test_other_models_agree_with_their_conditional_cdf(model):
    stations, values = [[0, 0], [30, 5], [10, 40], [60, 55]], [2.0, 0.7, 5.0, 1.1]
    targets = np.array([[3, 2], [35, 35], [200, -50]])
    draws = condsim.simulate(model, targets, stations, values, n=10_000, seed=1)
    for chosen, level in [([0], 2.0), ([1], 1.5), ([2], 1.0), ([0, 1, 2], 4.0)]:
        exact = condsim.conditional_cdf(model, targets[chosen], level, stations, values)
        found = (draws.field.values[:, chosen] <= level).all(axis=1).mean()
        assert_shares(found, exact, draws.attrs["ess"], INTEGRATION_ERROR)


def test_zurich_gives_the_papers_table_3(shared):
    event = pd.read_csv(shared / "data/swiss-rainfall/zurich_2000_frechet.csv")
    model, xy = condsim.BrownResnick(38, 0.69), event[["x_km", "y_km"]].to_numpy()
    counts = condsim.sample_partitions(model, xy, event["z"], n=15_000, seed=1).n_storms.values
    assert 100 * np.bincount(counts)[1:5] / len(counts) == pytest.approx([66.2, 28.0, 4.8, 0.5], abs=2.5)
