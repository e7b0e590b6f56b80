from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import genextreme

import condsim
from condsim.inference import anomaly_map, parameter_uncertainty, return_level_map, select_event
from condsim.inference.uncertainty import draw_parameters
from tests.inference.records import changed

GRID = condsim.Grid(np.linspace(10, 90, 5), np.linspace(10, 90, 4))


@pytest.fixture(scope="module")
def event(records):
    return select_event(records, 1960).iloc[:3]


def test_an_event_is_one_year_without_its_gaps(records):
    event = select_event(changed(records, "S1", np.nan, year=1960), 1960, ["S2", "S1"])
    assert event["value"].to_dict() == {"S2": records.value.sel(year=1960, station="S2").item()}
    assert list(event) == ["x", "y", "altitude", "value"]


def test_an_event_can_be_narrowed_by_distance(records):
    whole = select_event(records, 1960)
    near = whole[np.hypot(whole.x - whole.x["S2"], whole.y - whole.y["S2"]) <= 40]
    assert list(select_event(records, 1960, near="S2", within=40).index) == list(near.index)
    with pytest.raises(condsim.InputError, match="None of the chosen"):
        select_event(records, 1960, near=(900, 900), within=1)
    with pytest.raises(condsim.InputError, match=r"no year 1900.*1950 to 1999"):
        select_event(records, 1900)


@pytest.mark.parametrize("kind", ["trend", "station", "ranks"])
def test_every_kind_of_margins_simulates_in_physical_units(fits, event, kind):
    draws = next(iter(fits[kind].simulation(event.drop(columns="value"), event, n=5, seed=0).batches()))
    assert draws.field.values == pytest.approx(np.broadcast_to(event["value"], draws.field.shape), rel=1e-5)
    assert draws.attrs["units"] == "mm"


def test_return_level_and_anomaly_maps():
    margins, altitude = (
        condsim.GEV({"intercept": 30, "altitude": -6}, 2, -0.1),
        np.arange(20.0).reshape(4, 5) / 10,
    )
    altitude[0, 0] = np.nan
    grid = replace(GRID, covariates={"altitude": altitude}, mask=altitude != 1)
    loc = np.where(grid.mask, 30 - 6 * altitude, np.nan)
    with pytest.warns(condsim.DataWarning, match="1 of 19 grid cells have no altitude"):
        levels = return_level_map(margins, grid, 50)
    assert levels.values == pytest.approx(genextreme.ppf(0.98, 0.1, loc, 2), nan_ok=True)
    anomaly = anomaly_map(np.full((4, 5), 35.0), margins, grid)
    assert anomaly.values == pytest.approx(35 - genextreme.median(0.1, loc, 2), nan_ok=True)
    with pytest.raises(condsim.InputError, match=r"'altitude'.*raster"):
        return_level_map(margins, GRID, 50)


def test_a_simulation_says_where_a_covariate_is_missing(records, event):
    fit, altitude = condsim.fit(records, loc=["x", "altitude"]), np.ones(GRID.shape)
    altitude[0] = np.nan
    with pytest.warns(condsim.DataWarning, match="5 of 20 grid cells have no altitude"):
        simulation = fit.simulation(replace(GRID, covariates={"altitude": altitude}), event, n=2, seed=0)
    np.testing.assert_array_equal(np.isnan(next(simulation.batches()).field[0]), np.isnan(altitude))


def test_records_in_another_projection_are_moved_to_the_fits(records, fits):
    fit = replace(fits["trend"], crs="EPSG:21781")
    other = records.assign_coords(x=records.x + 2600, y=records.y + 1100).assign_attrs(crs="EPSG:2056")
    with pytest.raises(condsim.InputError, match="targets have no coordinate system"):
        fit.simulation(GRID, select_event(other, 1960))
    moved, grid = select_event(other, 1960), replace(GRID, crs=fit.crs)
    # The new Swiss grid is the old one shifted by (2000, 1000) km, to within a few metres.
    assert fit.simulation(grid, moved).stations["x"].to_numpy() == pytest.approx(
        select_event(records, 1960)["x"] + 600, abs=0.01
    )


def test_parameter_draws_have_the_fits_covariance(fits):
    fit, count = fits["trend"], 2000
    drawn = np.array(
        [(np.log(m.range), g.loc["intercept"], g.loc["x"]) for m, g in draw_parameters(fit, count)]
    )
    errors = [
        fit.std_errors["range"] / fit.params["range"],
        fit.std_errors["loc_intercept"],
        fit.std_errors["loc_x"],
    ]
    assert drawn.std(axis=0) == pytest.approx(errors, rel=4 / np.sqrt(2 * count))
    correlation = fit.covariance.loc["loc_intercept", "loc_x"] / errors[1] / errors[2]
    assert np.corrcoef(drawn.T)[1, 2] == pytest.approx(correlation, abs=4 / np.sqrt(count))


def test_parameter_draws_stay_within_bounds_and_allow_the_event(fits, event):
    vague = replace(fits["trend"], covariance=fits["trend"].covariance * 60)
    for model, margins in draw_parameters(vague, 200, event=event):
        assert 0 < model.smooth < 2
        assert np.isfinite(margins.to_frechet(event["value"], event)).all()


def test_the_width_ratio_is_one_without_uncertainty_and_grows_with_it(fits, event):
    def ratio(variance):
        covariance = fits["trend"].covariance * 0
        covariance.loc["loc_x", "loc_x"] = variance
        fit = replace(fits["trend"], covariance=covariance, margins=replace(fits["trend"].margins, shape=0.0))
        return parameter_uncertainty(fit, GRID, event.iloc[:1], n=2000, sets=20)

    certain = ratio(1e-12)
    assert abs(certain.ratio.mean() - 1) < 4 * certain.ratio_noise < 0.3
    assert ratio(0.25).ratio.mean() > 1 + 4 * certain.ratio_noise


def test_a_typed_model_has_no_uncertainty_to_map(fits, event):
    with pytest.raises(condsim.InputError, match="Fit it to records"):
        parameter_uncertainty(condsim.Fit.by_hand(fits["trend"].model, fits["trend"].margins), GRID, event)
