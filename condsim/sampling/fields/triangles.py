"""Cholesky factors packed row by row, so that a factor can grow one site at a time."""

import math

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.sampling.compiled import add_multiple, dot, kernel, light_routine
from condsim.sampling.fields.base import Matrix
from condsim.sampling.normal import log_normal_cdf, log_normal_pdf

# Rounding can leave a conditional variance at or below zero; this floor is far under the models' jitter.
LEAST_VARIANCE = 1e-14


def pack(factor: Matrix) -> Floats:
    return factor[np.tri(len(factor), dtype=bool)]


@light_routine
def row_start(row: int) -> int:
    return row * (row + 1) // 2


@light_routine
def solve_lower(factor: Floats, values: Floats, count: int) -> None:
    """values ← L⁻¹ values."""
    for i in range(count):
        row = factor[row_start(i) :]
        values[i] = (values[i] - dot(row, values, i)) / row[i]


@light_routine
def solve_upper(factor: Floats, values: Floats, count: int) -> None:
    """values ← L⁻ᵀ values."""
    for i in range(count - 1, -1, -1):
        row = factor[row_start(i) :]
        values[i] /= row[i]
        add_multiple(values, -values[i], row, i)


@light_routine
def finish_row(factor: Floats, index: int) -> None:
    """Turn row `index`, filled with covariances, into the factor's next row."""
    row = factor[row_start(index) :]
    solve_lower(factor, row, index)
    row[index] = math.sqrt(max(row[index] - dot(row, row, index), LEAST_VARIANCE))


@kernel
def binding_order(covariance: Floats, upper: Floats, depth: int) -> tuple[Integers, Floats, Floats]:
    """The `depth` most binding of the constraints N(0, covariance) < upper, in order (Genz 1992).

    Each is the least likely to hold, given the expected values of those before it.
    Returns their indices, their square Cholesky factor, and those expected whitened values.
    """
    size = len(upper)
    rows, variance, slack = np.zeros((size, depth)), np.empty(size), upper.copy()
    order, expected = np.empty(depth, np.int64), np.empty(depth)
    taken = np.zeros(size, np.bool_)
    for i in range(size):
        variance[i] = covariance[i, i]
    for step in range(depth):
        best, bound = -1, np.inf
        for i in range(size):
            standard = slack[i] / math.sqrt(max(variance[i], LEAST_VARIANCE))
            if not taken[i] and (best < 0 or standard < bound):
                best, bound = i, standard
        order[step], taken[best] = best, True
        rows[best, step] = pivot = math.sqrt(max(variance[best], LEAST_VARIANCE))
        expected[step] = bound if bound < -1e4 else -math.exp(log_normal_pdf(bound) - log_normal_cdf(bound))
        for i in range(size):
            if not taken[i]:
                rows[i, step] = entry = (covariance[best, i] - dot(rows[i], rows[best], step)) / pivot
                variance[i] -= entry * entry
                slack[i] -= entry * expected[step]
    factor = np.zeros((depth, depth))
    for step in range(depth):
        add_multiple(factor[step], 1.0, rows[order[step]], depth)
    return order, factor, expected
