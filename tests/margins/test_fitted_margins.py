import json

import numpy as np
import pytest
from scipy.stats import rankdata

import condsim
from condsim.margins.base import margins_from_dict
from condsim.margins.gev_likelihood import fit_station
from condsim.margins.sample import as_sample
from tests.inference.records import scatter, simulated

KINDS = ["station", "ranks"]


def test_each_station_keeps_its_own_gev(records):
    sample = as_sample(records)
    margins = condsim.fit(records, margins="station", loc=["altitude"], scale=["x"]).margins
    own = [fit_station(row[~np.isnan(row)]).parameters for row in sample.values]
    assert np.transpose(margins.parameters(sample.sites)) == pytest.approx(np.array(own))


def test_each_station_keeps_its_own_ranks(records):
    rounded = records.assign(value=records.value.round())
    sample, margins = as_sample(rounded), condsim.fit(rounded, margins="ranks").margins
    expected = rankdata(sample.values, axis=1, nan_policy="omit") / (sample.present.sum(axis=1)[:, None] + 1)
    assert margins.cdf(sample.values.T, sample.sites) == pytest.approx(expected.T, nan_ok=True)


@pytest.mark.parametrize("kind", KINDS)
def test_the_transforms_increase_and_invert_each_other_anywhere(fits, kind):
    margins, sites, z = fits[kind].margins, scatter(30, seed=9) * 2 - 50, np.geomspace(0.1, 1e4, 60)[:, None]
    values = margins.from_frechet(z, sites)
    assert (np.diff(values, axis=0) > 0).all()
    assert margins.to_frechet(values, sites) == pytest.approx(np.broadcast_to(z, values.shape), rel=1e-8)


@pytest.mark.parametrize("kind", KINDS)
def test_maps_have_no_seams(fits, kind):
    def largest_step(points):
        line = condsim.Grid(np.linspace(0, 100, points), [50.0]).sites()
        return np.abs(np.diff(fits[kind].margins.return_level(50, line))).max()

    assert largest_step(10_000) < largest_step(1000) / 5


@pytest.mark.parametrize("kind", KINDS)
def test_a_covariate_guides_the_interpolation(kind):
    truth = condsim.GEV({"intercept": 35, "altitude": -6.5}, 1.5, -0.1)
    margins = condsim.fit(simulated(margins=truth, years=200), margins=kind, loc=["altitude"]).margins
    sites = scatter(20, seed=3)
    # A station's median has a standard error near 0.15; ignoring altitude would cost several degrees.
    assert margins.quantile(0.5, sites) == pytest.approx(truth.quantile(0.5, sites), abs=0.6)
    with pytest.raises(condsim.InputError, match=r"'altitude'.*raster"):
        margins.quantile(0.5, condsim.Grid.around(sites, 5).sites())


@pytest.mark.parametrize("kind", KINDS)
def test_survives_json_and_refuses_damage(fits, kind):
    stored = json.loads(json.dumps(fits[kind].margins.to_dict()))
    assert margins_from_dict(stored) == fits[kind].margins
    for damage in ({"own": stored["own"][1:]}, {"own": [["a"]] * 15}, {"places": {}}, {"terms": None}):
        with pytest.raises(condsim.InputError, match="damaged"):
            margins_from_dict(stored | damage)


@pytest.mark.parametrize("kind", KINDS)
def test_without_a_station_its_record_is_forgotten(records, fits, kind):
    refitted = condsim.fit(records.drop_sel(station="S5"), margins=kind).margins
    assert fits[kind].margins.without(["S5"]) == refitted


@pytest.mark.parametrize("kind", ["trend", *KINDS])
def test_margins_take_any_places_and_keep_their_crs(records, kind):
    fit = condsim.fit(records.assign_attrs(crs="EPSG:21781"), margins=kind)
    grid = condsim.Grid([20.0, 60.0], [30.0, 70.0], crs=fit.crs)
    table = grid.sites()
    expected = fit.margins.return_level(50, table)
    for margins in (fit.margins, fit.margins.without([]), fit.at({})[1]):
        for places in (grid, table[["x", "y"]].to_numpy(), condsim.in_crs(table, "EPSG:2056")):
            assert margins.return_level(50, places) == pytest.approx(expected, rel=1e-4)
            assert margins.return_period(expected, places) == pytest.approx(50, rel=1e-3)
