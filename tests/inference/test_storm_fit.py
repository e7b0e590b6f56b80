from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import condsim
from condsim.models import laws
from condsim.sampling.one_storm.shapes import StormShapes
from tests.inference.records import scatter, simulated

RAIN = condsim.GEV(30, 10, 0.1, "mm")


def days_of(model, seed, stations=20):
    """The storms whose mean over the stations passes 1 on the Fréchet scale."""
    sites, rng = scatter(stations), np.random.default_rng(seed)
    shapes = StormShapes(model, sites[["x", "y"]].to_numpy(), np.full(stations, 1 / stations)).draw(60, rng)
    totals = RAIN.from_frechet(laws.from_working(shapes, model.nu) / rng.random((60, 1))).clip(0)
    return pd.DataFrame(totals, columns=sites.index).mask(rng.random(totals.shape) < 0.1)


@pytest.mark.parametrize(
    "truth",
    [
        condsim.BrownResnick(20, 1.2, ratio=2.5, angle=100),
        condsim.ExtremalT(150, 1.2, 4, ratio=2.5, angle=100),
    ],
    ids=lambda model: model.name,
)
def test_it_finds_the_dependence_of_the_days_despite_dry_gauges_and_gaps(truth):
    days = days_of(truth, 1)
    start = replace(truth, range=3 * truth.range, smooth=0.6, ratio=1)
    found = condsim.fit_storms(simulated(stations=20), start, RAIN, days)
    xy = scatter(20)[["x", "y"]].to_numpy()
    near = np.argsort(truth.gamma_between(xy, xy), axis=1)[:, 1:4]
    ratios = [np.take_along_axis(model.gamma_between(xy, xy), near, 1) for model in (found, start, truth)]
    assert (days == 0).sum().sum() > 50
    assert type(found) is type(truth)
    # 550 wet totals give a variance to 6%, and choosing the days by their mean adds about as much.
    assert np.abs(np.log(ratios[0] / ratios[2])).mean() < 0.2 < np.abs(np.log(ratios[1] / ratios[2])).mean()
    assert found.angle == pytest.approx(100, abs=15)


def test_it_says_when_there_is_too_little():
    model = condsim.BrownResnick(20, 1)
    with pytest.raises(condsim.InputError, match="no days"):
        condsim.fit_storms(simulated(), model, RAIN)
    with pytest.raises(condsim.InputError, match="Too few totals"):
        condsim.fit_storms(simulated(stations=3), model, RAIN, days_of(model, 1, 3))
