import numpy as np
import pytest
from scipy.signal import lfilter

import condsim
from condsim.sampling.partitions.augmented import Augmented
from condsim.sampling.partitions.diagnostics import partition_traces, split_diagnostics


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


def test_the_traces_count_storms_and_pairs():
    assert partition_traces(np.array([[0, 0, 1, 2], [0, 0, 0, 0]])).tolist() == [[3, 1], [6 / 16, 1]]


def test_a_run_that_has_not_converged_says_so(monkeypatch):
    monkeypatch.setattr(Augmented, "burn_in_seconds", lambda self: 0.0)
    model, xy = condsim.BrownResnick(69, 1.9), np.random.default_rng(1).uniform(0, 140, (100, 2))
    values = condsim.simulate(model, xy, n=1, seed=1).field.values[0]
    with pytest.warns(condsim.ConvergenceWarning, match="have not converged"):
        partitions = condsim.sample_partitions(model, xy, values, n=40, seed=1)
    assert not partitions.attrs["converged"]
