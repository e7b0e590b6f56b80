import numpy as np
import pytest

from condsim import GEV, BrownResnick, Grid, InputError, Simulation, Summary, UnitFrechet
from condsim.summaries import summary as summary_module

LEVELS = np.array([0.025, 0.25, 0.5, 0.9, 0.975])
GRID = Grid(np.linspace(0, 60, 7), np.linspace(0, 50, 6), mask=np.arange(42).reshape(6, 7) > 0)


def summarised(n, margins, values):
    simulation = Simulation(BrownResnick(30, 1), GRID, [[10, 10], [42, 33]], values, n, 1, margins=margins)
    summary, batches = Summary(simulation), list(simulation.batches())
    for batch in batches:
        summary.add(batch)
    return summary, np.vstack([batch.field for batch in batches])


def test_a_small_run_is_summarised_exactly():
    summary, field = summarised(300, UnitFrechet(), [3.0, 0.8])
    np.testing.assert_allclose(summary.quantiles(LEVELS), np.quantile(field, LEVELS, axis=0))
    np.testing.assert_allclose(summary.exceedance(2.0), np.where(GRID.mask, (field > 2).mean(axis=0), np.nan))
    assert summary.storm_counts().sum() == summary.partitions().sizes["draw"] == 300
    with pytest.raises(InputError, match="between 0 and 1"):
        summary.quantiles([97.5])


@pytest.mark.parametrize(
    ("margins", "values"), [(UnitFrechet(), [3.0, 0.8]), (GEV(30, 2, -0.2), [33.0, 29.0])]
)
def test_streamed_quantiles_are_within_a_third_of_a_point_of_their_level(margins, values, monkeypatch):
    monkeypatch.setattr(summary_module, "_EXACT_VALUES", 0)
    summary, field = summarised(10_000, margins, values)
    assert not summary._held
    quantiles = summary.quantiles(LEVELS).values
    assert (quantiles[:, 1, 1] == values[0]).all()
    free = GRID.mask & (np.ptp(field, axis=0) > 0)
    reached = (field[:, None] <= quantiles).mean(axis=0)[:, free]
    assert np.abs(reached - LEVELS[:, None]).max() < 1 / 300
    above = summary.exceedance(quantiles[2]).values[free]
    assert np.abs(above - (1 - reached[2])).max() < 1 / 300


def test_the_stated_error_of_a_median_is_its_asymptotic_error():
    simulation = Simulation(BrownResnick(0.01, 1), np.arange(50.0), n=4000, seed=1)
    summary = Summary(simulation)
    for batch in simulation.batches():
        summary.add(batch)
    density_at_median = np.log(2) ** 2 / 2
    # Each estimate spans 126 order statistics, so the mean of 50 has a relative error of 0.013.
    assert float(summary.quantile_error(0.5).mean()) == pytest.approx(
        0.5 / 4000**0.5 / density_at_median, rel=0.06
    )
