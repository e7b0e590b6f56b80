"""Tolerances derived from sampling error."""

import numpy as np
from scipy import stats

# The chance that one comparison fails although the law is right. The suite makes a few thousand.
FALSE_ALARM = 1e-6
SIGMAS = stats.norm.isf(FALSE_ALARM / 2)


def assert_shares(found, exact, draws, slack=0.0):
    """Shares of `draws` independent draws against probabilities known to within `slack`."""
    found, exact = np.broadcast_arrays(np.asarray(found, float), np.clip(exact, 0, 1))
    draws = int(draws)
    low = stats.binom.ppf(FALSE_ALARM / 2, draws, np.clip(exact - slack, 0, 1)) / draws
    high = stats.binom.isf(FALSE_ALARM / 2, draws, np.clip(exact + slack, 0, 1)) / draws
    wrong = ~((found >= low) & (found <= high))
    assert not wrong.any(), f"found {found[wrong]}, expected {exact[wrong]} in {draws} draws"


def assert_uniform(values, name="values"):
    chance = stats.kstest(values, "uniform").pvalue
    assert chance > 100 * FALSE_ALARM, f"{name} are not uniform: p = {chance:.1e}"


def assert_mean(values, exact, name="values"):
    """Student's test of independent values, each a mean of many and so close to normal."""
    reach = stats.t.isf(50 * FALSE_ALARM, len(values) - 1) * stats.sem(values)
    print(f"{name}: {np.mean(values):.3f}, against {exact} ± {reach:.3f}")
    assert abs(np.mean(values) - exact) < reach, f"{name} are not centred on {exact}"
