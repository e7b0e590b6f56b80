"""Estimates in words."""

import math

from condsim.core.wording import number, percent
from condsim.summaries.monte_carlo import Estimate


def with_error(estimate: Estimate, scale: float = 1) -> str:
    """The value and its Monte Carlo error, both to the decimal that the error supports."""
    value, error = scale * estimate.value, scale * estimate.error
    if not 1e-6 * abs(value) < error < 1e9:
        return number(value)
    decimals = max(0, -math.floor(math.log10(error / 2)))
    return f"{value:z,.{decimals}f}\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}{error:,.{decimals}f}"


def chance(estimate: Estimate) -> str:
    """A probability in percent, with its Monte Carlo error where the draws show one."""
    return f"{with_error(estimate, 100)}%" if estimate.error > 0 else percent(estimate.value)
