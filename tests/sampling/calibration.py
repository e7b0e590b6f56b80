"""Calibration: a truth drawn unconditionally must rank uniformly among the draws conditioned on its stations."""

import numpy as np

import condsim
from condsim.parallel.workers import ordered_map
from tests.tolerance import assert_uniform

STATISTICS = [
    "near a station",
    "between stations",
    "outside",
    "mean",
    "maximum",
    "storms",
    "pairs in one storm",
]
SIDE_KM = 100 * np.sqrt(2)


def _statistics(field, labels):
    logs, together = np.log(field), (labels[:, :, None] == labels[:, None]).sum(axis=(1, 2))
    storms = [len(set(row)) for row in labels]
    return np.column_stack([logs[:, :3], logs.mean(axis=1), logs.max(axis=1), storms, together])


def whole_event(values, storms):
    return {"values": values}


def in_buckets(values, storms):
    """Every second station, the first among them, reports only its class, which may be open at either end."""
    edges, coarse = np.array([np.nan, 0.6, 1.5, 4, np.nan]), np.arange(len(values)) % 2 == 0
    above = np.searchsorted(edges[1:-1], values)
    lower, upper = (np.where(coarse, edges[above + side], np.nan) for side in (0, 1))
    return {"values": np.where(coarse, np.nan, values), "lower": lower, "upper": upper}


def with_all_storms(values, storms):
    return {"values": values, "partition": storms}


def in_buckets_with_some_storms(values, storms):
    return in_buckets(values, storms) | {"partition": np.where(np.arange(len(values)) % 3, np.nan, storms)}


def replicate(model, stations, draws, seed, observe):
    """The truth's rank for each statistic, with ties broken at random so that it is uniform on (0, 1); and R-hat."""
    rng = np.random.default_rng([stations, seed])
    xy = rng.uniform(0, SIDE_KM, (stations, 2))
    targets = np.vstack([xy[0] + 2, [SIDE_KM / 2] * 2, [-30, -30], rng.uniform(0, SIDE_KM, (12, 2))])
    truth_seed, draw_seed = map(int, rng.integers(2**31, size=2))
    truth = condsim.simulate(model, np.vstack([xy, targets]), n=1, seed=truth_seed, workers=1)
    values, source = truth.field.values, truth.source.values
    event = observe(values[0, :stations], source[0, :stations])
    drawn = condsim.simulate(model, targets, xy, n=draws, seed=draw_seed, workers=1, **event)
    true = _statistics(values[:, stations:], source[:, :stations])
    found = _statistics(drawn.field.values, drawn.storm.values)
    below, ties = (found < true).sum(axis=0), (found == true).sum(axis=0)
    return (below + rng.random(len(STATISTICS)) * (ties + 1)) / (draws + 1), drawn.attrs["r_hat"]


def assert_calibrated(model, stations, replicates, observe=whole_event, draws=19):
    results = list(
        ordered_map(lambda seed: replicate(model, stations, draws, seed, observe), range(replicates))
    )
    ranks, r_hats = map(np.array, zip(*results, strict=True))
    for name, column in zip(STATISTICS, ranks.T, strict=True):
        assert_uniform(column, f"ranks of the statistic {name!r}")
        # Draws that are too narrow or too wide show in the ranks' distance from the middle.
        assert_uniform(np.abs(2 * column - 1), f"folded ranks of the statistic {name!r}")
    return r_hats
