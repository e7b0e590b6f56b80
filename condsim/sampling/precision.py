"""Where single precision will do: where its rounding is under a thousandth of the finest detail."""

import numpy as np

from condsim.core.checks import Floats
from condsim.models import laws
from condsim.sampling.fields.layout import Layout


def field_precision(finest_variance: float, largest_variance: float) -> type:
    return np.float32 if finest_variance > 1e-6 * largest_variance else np.float64


def sum_precision(layout: Layout, finest_variance: float) -> type:
    """For step 3's kriging sums, which ask more than the fields do.

    Their largest weight is about one over the standard deviation between the two closest sites.
    """
    rows, table, _ = layout.gamma
    closest = rows.min(initial=finest_variance, where=rows > 0)
    largest = max(rows.max(initial=0.0), table.max())
    return np.float32 if np.sqrt(closest * finest_variance) > 1e-3 * largest else np.float64


def may_round_means(gamma: Floats, y: Floats, nu: float, precision: Floats) -> bool:
    """Single precision moves a storm's mean by about 10⁻⁷ of its largest value, and needs the values in its range."""
    if laws.is_student(nu) and not (nu >= 1 and np.abs(y).min() > 1e-15 and np.abs(y).max() < 1e15):
        return False
    largest = 5 + gamma.max() + (0 if laws.is_student(nu) else np.abs(y).max())
    return bool(1e-7 * largest * np.sqrt(np.diag(precision).max()) < 2e-4)
