import numpy as np
import pytest
from scipy.stats import binom

import condsim
from condsim.inference import extremal_coefficients, group_maxima, margin_flags, station_check
from tests.inference.records import TRUE_MARGINS, TRUE_MODEL, as_records, changed, scatter, simulated


def independent(stations, years=40):
    sites = scatter(stations)
    z = 1 / np.random.default_rng(4).exponential(size=(years, stations))
    return as_records(TRUE_MARGINS.from_frechet(z, sites), sites)


def test_the_madogram_finds_the_models_curve():
    found = extremal_coefficients(simulated(years=3000, gaps=0.1), TRUE_MODEL, bins=7)
    # One pair's estimate has a standard error of about 0.9/√years at most.
    assert found.pairs["theta"].to_numpy() == pytest.approx(
        TRUE_MODEL.extremal_coefficient(found.pairs["distance"]), abs=0.075
    )
    assert found.binned["theta"].to_numpy() == pytest.approx(
        TRUE_MODEL.extremal_coefficient(found.binned["distance"]), abs=0.075
    )
    assert list(found.binned["pairs"]) == [15] * 7
    assert found.curve["theta"].iloc[0] == 1


def test_the_madogram_ranks_each_pair_over_its_common_years():
    values = np.column_stack([np.arange(20.0), np.arange(20.0) ** 2, np.full(20, 3.0)])
    values[:10, 1] = np.nan
    pairs = extremal_coefficients(as_records(values, scatter(3))).pairs
    assert pairs[["first", "second", "theta", "years"]].values.tolist() == [["S0", "S1", 1.0, 10]]


def test_station_bands_hold_95_percent_of_true_records():
    records = independent(200)
    middles = [station_check(records, TRUE_MARGINS, name).iloc[20] for name in records.station.values]
    inside = sum(row["lower"] <= row["observed"] <= row["upper"] for row in middles)
    assert binom.ppf(0.0005, 200, 0.95) <= inside <= binom.ppf(0.9995, 200, 0.95)


def test_for_minima_the_rarest_value_is_the_lowest():
    margins = condsim.GEV(10, 2, -0.1, minima=True)
    table = station_check(simulated(margins=margins), margins, "S0")
    assert table["observed"].is_monotonic_decreasing
    assert table["period"].is_monotonic_increasing
    assert table["expected"].to_numpy() == pytest.approx(margins.return_level(table["period"]))
    assert (table["lower"] < table["expected"]).all()


@pytest.mark.parametrize("step", [0.001, 5.0])
def test_true_margins_are_flagged_at_the_stated_rate_even_when_rounded(step):
    records = independent(400)
    flags = margin_flags(records.assign(value=(records.value / step).round() * step), TRUE_MARGINS)
    assert flags["flagged"].sum() <= binom.ppf(0.9995, 400, 0.01)


def test_p_values_allow_for_a_stations_own_fit():
    records = independent(150)
    margins = condsim.fit(records, margins="station", cutoff=5, fixed={"range": 1, "smooth": 1}).margins
    small = (margin_flags(records, margins)["p_value"] < 0.3).sum()
    assert binom.ppf(0.0005, 150, 0.3) <= small <= binom.ppf(0.9995, 150, 0.3)


def test_a_flag_says_what_is_wrong(records):
    shifted = changed(changed(records, "S1", records.value.sel(station="S1") + 15), "S2", -500.0, year=1970)
    flags = margin_flags(shifted, TRUE_MARGINS)
    assert "runs higher" in flags.loc["S1", "reason"]
    assert "1970 is impossible" in flags.loc["S2", "reason"]


def test_group_maxima_tell_the_true_model_from_a_wrong_one():
    records = simulated(years=300, gaps=0.2)

    def shift_in_errors(model):
        middle = group_maxima(records, model, TRUE_MARGINS, {"all": records.station.values}).iloc[150]
        return abs(middle["observed"] - middle["expected"]) / ((middle["upper"] - middle["lower"]) / 3.92)

    assert shift_in_errors(TRUE_MODEL) < 4 < shift_in_errors(condsim.BrownResnick(1000, 1))


def test_default_groups(records):
    groups = group_maxima(records, TRUE_MODEL, TRUE_MARGINS)["group"].unique()
    assert list(groups) == ["5 neighbours", "5 scattered stations", "15 scattered stations"]


def test_margins_for_maxima_are_refused_for_minima(records):
    with pytest.raises(condsim.InputError, match="records are minima"):
        margin_flags(records.assign_attrs(minima=1), TRUE_MARGINS)
