import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.signal import lfilter

import condsim
from condsim.sampling.partitions.augmented import Augmented
from condsim.sampling.partitions.diagnostics import Diagnostics, partition_traces, split_diagnostics


def test_the_autocorrelation_time_of_an_autoregression_is_found():
    chains = lfilter([1], [1, -0.8], np.random.default_rng(1).standard_normal((4, 50_000)))
    r_hat, time = split_diagnostics(chains)
    assert r_hat < 1.001
    # Summing M ≈ 40 lags of n values has the relative error √(4M / n) ≈ 0.03.
    assert time == pytest.approx((1 + 0.8) / (1 - 0.8), rel=0.14)


def test_chains_that_disagree_or_drift_are_found_out():
    noise = np.random.default_rng(1).standard_normal((4, 500))
    assert split_diagnostics(noise + np.array([[0], [0], [0], [2]]))[0] > 1.2
    assert split_diagnostics(noise + np.linspace(0, 3, 500))[0] > 1.2
    assert split_diagnostics(np.repeat([[1.0], [1.0], [2.0], [2.0]], 50, axis=1))[0] > 100


@pytest.mark.parametrize("kind", ["one wider chain", "heavy tails", "counts"])
def test_r_hat_and_the_effective_size_are_those_of_arviz(kind):
    noise = lfilter([1], [1, -0.5], np.random.default_rng(1).standard_normal((4, 1001)))
    chains = {
        "one wider chain": noise * [[1], [1], [1], [4]],
        "heavy tails": np.exp(4 * noise + [[0], [0], [0], [1]]),
        "counts": np.round(noise + np.array([[0], [0], [0], [0.1]])),
    }[kind]
    r_hat, time = split_diagnostics(chains)
    assert r_hat == pytest.approx(array_stats.rhat(chains, method="rank"), rel=1e-9)
    # The two treat the last lag of the sum differently.
    assert 4000 / time == pytest.approx(array_stats.ess(chains, method="bulk"), rel=0.02)


def test_the_verdict_tells_the_map_from_the_storm_table():
    table_only = Diagnostics("augmented", 100, r_hat=1.3, thin=1, map_r_hat=1.01, map_time=2)
    assert not table_only.converged
    assert "The map has converged" in table_only.verdict and "about 50 independent" in table_only.verdict
    assert "have not converged" in table_only._replace(r_hat=1.0, map_r_hat=1.2).verdict


def test_the_traces_count_storms_and_pairs():
    assert partition_traces(np.array([[0, 0, 1, 2], [0, 0, 0, 0]])).tolist() == [[3, 1], [6 / 16, 1]]


def test_a_run_that_has_not_converged_says_so(monkeypatch):
    monkeypatch.setattr(Augmented, "burn_in_seconds", lambda self: 0.0)
    model, xy = condsim.BrownResnick(69, 1.9), np.random.default_rng(1).uniform(0, 140, (100, 2))
    values = condsim.simulate(model, xy, n=1, seed=1).field.values[0]
    with pytest.warns(condsim.ConvergenceWarning, match="have not converged"):
        partitions = condsim.sample_partitions(model, xy, values, n=40, seed=1)
    assert not partitions.attrs["converged"]
