import numpy as np
import pytest
from scipy import signal, stats

from condsim.summaries.monte_carlo import effective_draws, estimate_mean, estimate_quantile


def autoregressive(rng, shape, correlation):
    noise = rng.normal(size=shape) * np.sqrt(1 - correlation**2)
    noise[..., 0] = rng.normal(size=shape[:-1])
    return signal.lfilter([1], [1, -correlation], noise)


def test_mean_of_independent_draws():
    assert estimate_mean([1, 2, 3, 6]) == pytest.approx((3, np.sqrt(14 / 3 / 4)))


def test_one_draw_has_no_error_and_a_constant_has_none_to_speak_of():
    assert np.isnan(estimate_mean([4.0]).error)
    assert np.isnan(estimate_quantile([4.0], 0.5).error)
    assert estimate_mean([True] * 5, chain=[0] * 5) == (1, 0)
    assert estimate_quantile([2.0] * 5, 0.975, chain=[0] * 5) == (2, 0)


@pytest.mark.parametrize("level", [0.025, 0.5, 0.975])
def test_quantile_error_matches_the_asymptotic_formula(level):
    n = 100_000
    ideal_sample = stats.norm.ppf((np.arange(n) + 0.5) / n)
    expected = np.sqrt(level * (1 - level) / n) / stats.norm.pdf(stats.norm.ppf(level))
    assert estimate_quantile(ideal_sample, level).error == pytest.approx(expected, rel=2e-3)


def test_errors_match_the_scatter_between_runs_of_correlated_chains():
    runs = 300
    series = (
        autoregressive(np.random.default_rng(0), (runs, 4, 500), 0.7).transpose(0, 2, 1).reshape(runs, -1)
    )
    chain = np.tile(np.arange(4), 500)
    for estimate in (lambda s: estimate_mean(s, chain), lambda s: estimate_quantile(s, 0.5, chain)):
        values, errors = np.transpose([estimate(run) for run in series])
        assert errors.mean() == pytest.approx(values.std(), rel=4 / np.sqrt(2 * runs))


def test_chains_that_disagree_are_worth_about_one_draw_each():
    chain = np.repeat([0, 1], 500)
    assert effective_draws(chain * 1.0, chain) == pytest.approx(2, rel=0.01)
