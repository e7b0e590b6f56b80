"""Estimates and counts in words."""

import math

from condsim.dashboard.widgets import number
from condsim.summaries.monte_carlo import Estimate


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(share: float) -> str:
    """A share in whole percent, with a decimal where rounding would make it look like none or all."""
    if 0 < share < 0.0005:
        return "under 0.1%"
    if 0.9995 < share < 1:
        return "over 99.9%"
    return f"{share:.1%}" if 0 < min(share, 1 - share) < 0.01 else f"{share:.0%}"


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
