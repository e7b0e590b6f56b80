import numpy as np
import pytest
import xarray as xr

import condsim
from condsim.summaries import maps as map_summaries

GRID = condsim.Grid(np.arange(0.0, 50, 10), np.arange(0.0, 30, 10), mask=np.arange(15).reshape(3, 5) != 7)


def finished(minima=False):
    margins = condsim.GEV(loc=-80 if minima else 30, scale=8, shape=0.1, units="mm", minima=minima)
    value = margins.return_level(50)
    model = condsim.BrownResnick(25, 1)
    simulation = condsim.Simulation(model, GRID, [[10, 10]], [value], 400, 1, margins=margins)
    summary, batches = condsim.Summary(simulation), list(simulation.batches(workers=1))
    for batch in batches:
        summary.add(batch)
    return summary, xr.concat(batches, "draw"), margins


@pytest.fixture(scope="module")
def run():
    return finished()


@pytest.mark.parametrize("minima", [False, True])
def test_return_periods_rise_with_the_level_and_are_the_stations_own_on_it(minima):
    summary, _, margins = finished(minima)
    (low, _), (high, error) = (map_summaries.return_period_map(summary, p, margins, GRID) for p in (0.1, 0.9))
    assert low[1, 1] == pytest.approx(50) and error[1, 1] == pytest.approx(0, abs=1e-6)
    assert high[0, 4] > low[0, 4] and error[0, 4] > 0


def test_chance_and_width_are_those_of_the_draws(run):
    summary, draws, _ = run
    field = draws["field"][:, 0].to_numpy()
    chance, error = map_summaries.chance_map(summary, 55, minima=False)
    np.testing.assert_allclose(chance[0], (field > 55).mean(axis=0))
    np.testing.assert_allclose(error[0], (field > 55).std(axis=0) / 20)
    np.testing.assert_allclose(map_summaries.chance_map(summary, 55, minima=True)[0][0], 1 - chance[0])
    width, _ = map_summaries.width_map(summary, 0.8)
    np.testing.assert_allclose(width[0], np.ptp(np.quantile(field, [0.1, 0.9], axis=0), axis=0))


def test_a_point_is_summarised_in_its_cell_beside_its_climate(run):
    _, draws, margins = run
    point = map_summaries.point_summary(draws, margins, GRID, (38, 3))
    assert (point.x, point.y) == (40, 0)
    assert point.quantiles["value"][0.5] == pytest.approx(np.median(draws["field"][:, 0, 4]))
    assert point.quantiles["climate"][0.5] == pytest.approx(margins.return_level(2))
    assert point.density[["conditional", "climate"]].sum().between(0.97, 1.0001).all()


@pytest.mark.parametrize(("point", "message"), [((90, 0), "mapped area"), ((20, 10), "outside the region")])
def test_a_point_without_draws_is_explained(run, point, message):
    with pytest.raises(condsim.InputError, match=message):
        map_summaries.point_summary(run[1], run[2], GRID, point)


def test_the_central_point_avoids_a_masked_middle(run):
    x, y = map_summaries.central_point(run[1]["field"][0])
    assert np.hypot(x - 20, y - 10) == 10


def test_a_profile_pinches_at_a_station_and_is_blank_off_the_map(run):
    summary, _, margins = run
    line = map_summaries.profile(summary, GRID, (10, 0), (10, 40), [0.025, 0.975])["value"]
    np.testing.assert_allclose(line.sel(distance=10), margins.return_level(50))
    assert line.sel(distance=0).diff("quantile") > 0
    assert line.sel(distance=40).isnull().all()
    with pytest.raises(condsim.InputError, match="outside the mapped area"):
        map_summaries.profile(summary, GRID, (100, 0), (200, 0), [0.5])
