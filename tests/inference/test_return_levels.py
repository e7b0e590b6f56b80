import numpy as np
import pytest
from scipy import stats

import condsim
from condsim.margins.pooled import Pooling, pooled_margins
from condsim.margins.sample import as_sample
from tests.inference.records import scatter
from tests.margins.climates import network
from tests.tolerance import SIGMAS


def test_a_grid_gives_the_levels_of_its_cells(records):
    fit = condsim.fit(records, margins="pooled")
    grid = condsim.Grid([10.0, 50.0, 90.0], [20.0, 80.0], mask=[[1, 1, 0], [1, 1, 1]])
    maps, points = (condsim.return_levels(fit, places, [2, 1000]) for places in (grid, grid.sites()))
    assert maps.upper.dims == ("years", "y", "x") and points.upper.dims == ("years", "site")
    expected = np.where(grid.mask.ravel(), points.upper, np.nan)
    assert maps.upper.values.reshape(2, -1) == pytest.approx(expected, nan_ok=True)
    assert points.estimate.values == pytest.approx(fit.margins.return_level([[2], [1000]], grid))


def test_other_margins_give_what_limits_they_can(fits):
    levels = condsim.return_levels(fits["trend"], sites := scatter(3), 10, level=0.68)
    drawn = np.array([margins.return_level(10, sites) for _, margins in fits["trend"].draws(sites, 400)])
    half = (levels.upper - levels.lower).values[0] / 2
    # The limits are Student's, with the fewest degrees of freedom among the margins' coefficients.
    freedom = min(
        value for name, value in fits["trend"].error_freedom.items() if name not in ("range", "smooth")
    )
    assert half == pytest.approx(
        stats.t.ppf(0.84, freedom) * drawn.std(axis=0), rel=SIGMAS / np.sqrt(2 * 400)
    )
    with pytest.warns(condsim.DataWarning, match="no limits"):
        assert np.isnan(condsim.return_levels(fits["ranks"], sites).upper).all()


@pytest.mark.parametrize("options", [{"years": [1]}, {"years": []}, {"years": np.inf}, {"level": 90}])
def test_impossible_requests_are_refused(fits, options):
    with pytest.raises(condsim.InputError, match=next(iter(options))):
        condsim.return_levels(fits["trend"], scatter(3), **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "stations", "years"),
    [("rain", 30, 40), ("rain", 60, 12), ("rain", 6, 20), ("heat", 30, 40), ("heat", 6, 20)],
)
def test_the_limits_hold_the_truth_at_ungauged_places(kind, stations, years):
    periods, held = np.array([[2], [10], [100], [1000]]), []
    for seed in range(1000, 1120):
        records, sites, _, truth = network(kind, stations, years, seed=seed)
        sample = as_sample(records)
        margins = pooled_margins(sample, Pooling.default_terms(sample.sites))
        lower, upper = margins.limits(-1 / np.log1p(-1 / periods), sites, 0.9)
        level = truth.return_level(periods, sites)
        held.append(((lower < level) & (level < upper)).mean(axis=1))
    # The places of one network share their errors, so whole networks are the units.
    share, error = np.mean(held, axis=0), np.std(held, axis=0) / np.sqrt(len(held))
    print(f"{kind}, {stations} stations, {years} years: {share.round(3)} ± {error.round(3)}")
    assert (abs(share - 0.9) < SIGMAS * error).all()
