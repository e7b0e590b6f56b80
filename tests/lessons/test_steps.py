import numpy as np
import pytest
from scipy import stats

from condsim.lessons import steps as lessons
from condsim.lessons.rain import FAMILIES, LINE, STATIONS, station_rainfall

AT_STATIONS = LINE.searchsorted(STATIONS)


@pytest.mark.parametrize("family", FAMILIES)
def test_one_more_storm_raises_the_maximum_only_where_it_makes_it(family):
    for count in range(2, 8):
        before, after = (lessons.pile_of_storms(family, n, seed=1) for n in (count - 1, count))
        np.testing.assert_array_equal(after.storms[:-1], before.storms)
        np.testing.assert_array_equal(
            after.maximum > before.maximum, (after.maker == count - 1) & (after.maximum > 0)
        )


def test_three_years_come_with_their_extremal_coefficient():
    years = lessons.three_years("Schlather", 50, 1.0, seed=1)
    assert years.rainfall.shape == (3, len(LINE))
    np.testing.assert_allclose(years.extremal_coefficient, 1 + np.sqrt((1 - np.exp(-LINE / 50)) / 2))


@pytest.mark.parametrize("middle", [20, 55, 140])
def test_the_three_steps_do_what_the_lesson_says(middle):
    steps, rainfall = lessons.three_steps(middle, seed=1), station_rainfall(middle)
    hits = steps.storm == np.arange(len(steps.extremal))[:, None]
    np.testing.assert_array_equal(
        np.isclose(steps.extremal[:, AT_STATIONS], rainfall, atol=1e-4, rtol=0), hits
    )
    assert (steps.sub_extremal[:, AT_STATIONS] < rainfall).all()
    np.testing.assert_allclose(
        steps.field, np.vstack([steps.extremal, steps.sub_extremal]).max(axis=0), atol=1e-4
    )


def test_the_walk_approaches_the_long_run_marks():
    walks = [lessons.partition_walk(55, seed) for seed in range(6)]
    sizes = np.arange(1, len(STATIONS) + 1)
    gaps = [(walk.size_shares(lessons.MOVE_COUNT) - walk.size_law) @ sizes for walk in walks]
    assert stats.ttest_1samp(gaps, 0).pvalue > 1e-3
    assert walks[0].size_shares(1)[len(set(walks[0].moves[0].storm)) - 1] == 1


def test_a_dry_station_splits_its_neighbours():
    dry, usual = (lessons.partition_walk(middle, 1).size_law @ np.arange(1, 6) for middle in (20, 55))
    largest_error = 2 / np.sqrt(lessons.LONG_RUN_DRAWS)  # a count from 1 to 5 deviates by 2 at most
    assert dry - usual > 6 * largest_error
