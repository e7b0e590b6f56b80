import numpy as np
import pytest

from condsim.lessons.areal import LENGTHS, YEARS, design_depths, one_year
from condsim.lessons.rain import CLIMATE
from tests.tolerance import assert_shares, assert_uniform


def test_the_years_have_the_climate_and_the_design_depths():
    years = [one_year(LENGTHS[5], seed) for seed in range(500)]
    assert_uniform(CLIMATE.cdf([year.maxima[7] for year in years]))
    assert_shares(np.mean([year.wettest_mean > design_depths()[5] for year in years]), 1 / YEARS, 500)
    assert all(year.wettest_mean <= year.mean_of_maxima + 1e-9 for year in years)


def test_at_a_point_the_two_are_one_and_the_depth_falls_with_length():
    point = one_year(0, 1)
    assert (point.makers, point.wettest_mean) == (1, point.mean_of_maxima)
    assert design_depths()[0] == pytest.approx(CLIMATE.return_level(YEARS).item())
    assert (np.diff(design_depths()) < 0).all()
