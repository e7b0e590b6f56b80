"""Calibration: a truth drawn unconditionally must rank uniformly among the draws conditioned on its stations."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

import condsim
from condsim.parallel.workers import ordered_map
from tests.tolerance import assert_mean, assert_uniform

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


def as_one_storm(values, storms):
    """A wrong sampler on purpose: a chain that never left its start."""
    return {"values": values, "partition": np.zeros(len(values))}


def _ranks(true, found, rng):
    """Ties are broken at random, so that each rank is uniform on (0, 1)."""
    below, ties = (found < true).sum(axis=0), (found == true).sum(axis=0)
    return (below + rng.random(len(below)) * (ties + 1)) / (len(found) + 1)


def _neighbours_in_storm(labels, xy):
    nearest = KDTree(xy).query(xy, 9)[1]
    return (labels[:, nearest] == labels[:, :, None]).sum(axis=2)


class Replicate(NamedTuple):
    ranks: np.ndarray  # of STATISTICS
    at_targets: np.ndarray
    at_stations: np.ndarray  # of how many neighbours share the station's storm
    r_hat: float


def replicate(model, stations, draws, seed, observe, scattered):
    rng = np.random.default_rng([stations, seed])
    xy = rng.uniform(0, SIDE_KM, (stations, 2))
    targets = np.vstack([xy[0] + 2, [SIDE_KM / 2] * 2, [-30, -30], rng.uniform(0, SIDE_KM, (scattered, 2))])
    truth_seed, draw_seed = map(int, rng.integers(2**31, size=2))
    truth = condsim.simulate(model, np.vstack([xy, targets]), n=1, seed=truth_seed, workers=1)
    values, storms = truth.field.values, truth.source.values[:, :stations]
    event = observe(values[0, :stations], storms[0])
    drawn = condsim.simulate(model, targets, xy, n=draws, seed=draw_seed, workers=1, **event)
    field, labels = drawn.field.values, drawn.storm.values
    return Replicate(
        _ranks(_statistics(values[:, stations:], storms), _statistics(field, labels), rng),
        _ranks(values[:, stations:], field, rng),
        _ranks(_neighbours_in_storm(storms, xy), _neighbours_in_storm(labels, xy), rng),
        drawn.attrs["r_hat"],
    )


def replicates_of(model, stations, count, observe=whole_event, draws=19, scattered=12):
    return list(
        ordered_map(lambda seed: replicate(model, stations, draws, seed, observe, scattered), range(count))
    )


def assert_uniform_ranks(replicates):
    for name, column in zip(STATISTICS, np.transpose([one.ranks for one in replicates]), strict=True):
        assert_uniform(column, f"ranks of the statistic {name!r}")
        # Draws that are too narrow or too wide show in the ranks' distance from the middle.
        assert_uniform(np.abs(2 * column - 1), f"folded ranks of the statistic {name!r}")


def assert_centred_ranks(replicates):
    """Each event's mean rank over its many places is one precise observation, so that few events suffice."""
    for place in "at_targets", "at_stations":
        ranks = np.array([getattr(one, place) for one in replicates])
        assert_mean(ranks.mean(axis=1), 0.5, f"mean ranks {place}")
        assert_mean(np.abs(2 * ranks - 1).mean(axis=1), 0.5, f"mean folded ranks {place}")


def assert_calibrated(model, stations, replicates, observe=whole_event):
    assert_uniform_ranks(replicates_of(model, stations, replicates, observe))
