"""Known storms, against `conditional_cdf` and the block weights of the partitions that they allow."""

from itertools import combinations, product

import numpy as np
import pytest

import condsim
from condsim import BrownResnick, Schlather
from condsim.models import laws
from condsim.sampling.partitions.augmented import Augmented
from condsim.sampling.partitions.blocks import BlockWeights, blocks_of
from condsim.sampling.partitions.conditions import Conditions
from condsim.sampling.partitions.diagnostics import split_diagnostics
from tests.sampling.reference import INTEGRATION_ERROR
from tests.tolerance import assert_shares

XY, Z = np.array([[0.0, 0], [30, 5], [10, 40], [22, 24]]), np.array([2.0, 0.7, 1.4, 1.1])
TARGETS = np.array([[14.0, 8], [60, 55]])
PARTITIONS = np.array(
    [p for p in product(range(4), repeat=4) if all(p[i] <= max(p[:i], default=-1) + 1 for i in range(4))]
)
each_model = pytest.mark.parametrize("model", [BrownResnick(30, 1), Schlather(40, 1)], ids=lambda m: m.name)


def allowed(known):
    pairs = [pair for pair in combinations(range(4), 2) if None not in (known[pair[0]], known[pair[1]])]
    return np.array([all((p[a] == p[b]) == (known[a] == known[b]) for a, b in pairs) for p in PARTITIONS])


def partition_law(model, sites=XY, z=Z):
    """Sites past the stations stay below their z."""
    weights = BlockWeights(model.gamma_between(sites, sites), laws.to_working(z, model.nu), model.nu, 8192)
    law = np.exp([sum(map(weights.log_weight, blocks_of(labels))) for labels in PARTITIONS])
    return law / law.sum()


def assert_partitions(labels, model, known, size):
    law, shares = (
        partition_law(model) * allowed(known),
        (labels[:, None] == PARTITIONS).all(axis=2).mean(axis=0),
    )
    assert not shares[law == 0].any()
    assert_shares(shares, law / law.sum(), size, INTEGRATION_ERROR)


@each_model
@pytest.mark.parametrize("method", ["exact", "gibbs", "augmented"])
@pytest.mark.parametrize(
    "known", [list("aabb"), list("abcd"), ["a", "a", None, None], [None, "a", "b", None]], ids=str
)
def test_known_storms_give_the_exact_law(model, method, known):
    draws = condsim.simulate(model, TARGETS, XY, Z, 2500, 1, method=method, partition=known)
    assert draws.attrs["converged"]
    assert_partitions(draws.storm.values, model, known, draws.attrs["ess"])
    before = partition_law(model)[allowed(known)].sum()
    for target, level in zip(TARGETS, np.median(draws.field, axis=0), strict=True):
        # Bayes' rule, from the chance of the known storms with and without the target below its level
        after = partition_law(model, np.vstack([XY, target]), np.append(Z, level))[allowed(known)].sum()
        exact = condsim.conditional_cdf(model, [target], level, XY, Z) * after / before
        assert_shares(0.5, exact, draws.attrs["ess"], INTEGRATION_ERROR)


@each_model
def test_the_particle_move_alone_keeps_to_known_storms(model, monkeypatch):
    monkeypatch.setattr("condsim.sampling.partitions.augmented._VISITS_WITH_PARTICLES", 0)
    y = laws.to_working(Z, model.nu)
    chain = Augmented(model.gamma_between(XY, XY), y, model.nu, Conditions(y, y, np.array([0, 1, -1, 0])))
    start = chain.start(np.array([0, 1, 1, 0], np.int16))._replace(particles=3)
    labels = chain.advance(start, 20_000, 3, np.random.default_rng(1), with_storms=False).labels[200:]
    _, time = split_diagnostics(labels[None, :, 2].astype(float))
    assert_partitions(labels, model, [0, 1, None, 0], len(labels) / time)
