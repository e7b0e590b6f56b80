import numpy as np
import pytest

from condsim.summaries import storms as storm_summaries
from condsim.summaries.storms import (
    UNKNOWN,
    date_agreement,
    date_partition,
    largest_first,
    likeliest_partitions,
    shared_storm_probability,
    stations_by_storm,
    typical_partition,
)

STORM = np.array([[0, 0, 1]] * 5 + [[0, 0, 0]] * 3 + [[0, 1, 2]] * 2, dtype=np.int16)


def test_likeliest_partitions_come_first_with_binomial_errors():
    first, second = likeliest_partitions(STORM, count=2)
    assert (first.labels.tolist(), second.labels.tolist()) == ([0, 0, 1], [0, 0, 0])
    assert second.probability == pytest.approx((0.3, np.sqrt(0.3 * 0.7 / 9)))


@pytest.mark.parametrize("chunk", [9, 1000])
def test_shared_storm_probability(monkeypatch, chunk):
    monkeypatch.setattr(storm_summaries, "CHUNK_LABELS", chunk)
    np.testing.assert_allclose(shared_storm_probability(STORM), [[1, 0.8, 0.3], [0.8, 1, 0.3], [0.3, 0.3, 1]])


def test_one_station_always_has_one_storm():
    storm = np.zeros((4, 1), dtype=int)
    assert likeliest_partitions(storm)[0].probability == (1, 0)
    assert shared_storm_probability(storm).tolist() == [[1]]


def test_the_typical_partition_need_not_be_the_likeliest():
    storm = np.array([[0, 0, 0, 0]] * 2 + [[0, 0, 1, 1], [0, 0, 1, 2], [0, 1, 2, 2]])
    assert likeliest_partitions(storm)[0].labels.tolist() == [0, 0, 0, 0]
    assert typical_partition(storm, shared_storm_probability(storm)).tolist() == [0, 0, 1, 1]


def test_stations_of_one_storm_are_put_side_by_side():
    labels = np.array([0, 1, 2, 0, 1, 1])
    order = stations_by_storm(shared_storm_probability(labels[None]))
    assert sorted(order) == list(range(6))
    assert np.count_nonzero(np.diff(labels[order])) == 2
    assert largest_first(labels).tolist() == [1, 0, 2]


def test_neighbouring_days_are_one_storm():
    dates = np.array(["2000-08-06T18", "2000-06-13", "NaT", "2000-08-05T01", "2000-08-08"], "datetime64[ns]")
    assert date_partition(dates).tolist() == [1, 0, UNKNOWN, 1, 2]
    assert date_partition(dates, gap_days=0).tolist() == [2, 0, UNKNOWN, 1, 3]
    assert date_partition(dates[2:3]).tolist() == [UNKNOWN]


def test_agreement_with_the_dates():
    agreement = date_agreement(STORM, np.array([1, 1, 0]))
    same, *others = (STORM[:, i] == STORM[:, j] for i, j in [(0, 1), (0, 2), (1, 2)])
    assert agreement.same_date.value == pytest.approx(np.mean(same))
    assert agreement.different_dates.value == pytest.approx(np.mean(others))


def test_stations_without_a_date_are_left_out():
    agreement = date_agreement(STORM, np.array([UNKNOWN, 0, 1]))
    assert (agreement.same_date, 1 - agreement.different_dates.value) == (None, pytest.approx(0.7))
    assert date_agreement(STORM, np.array([UNKNOWN, UNKNOWN, 0])) is None
