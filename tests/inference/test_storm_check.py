import numpy as np
import pytest
import xarray as xr

import condsim
from condsim import BrownResnick, InputError, UnitFrechet, check_storm_counts
from tests.tolerance import SIGMAS

MODEL, YEARS = BrownResnick(40, 1), 24


@pytest.fixture(scope="module")
def records():
    """Each storm of the model comes ten days after the one before."""
    xy, by = np.random.default_rng(1).uniform(0, 100, (8, 2)), ("year", "station")
    truth = condsim.simulate(MODEL, xy, n=YEARS, seed=1)
    dates = np.datetime64("2000-01-01") + truth.source.values * np.timedelta64(10, "D")
    dates[0, :2] = dates[1, 1:] = np.datetime64("NaT")
    places = {"station": list("abcdefgh"), "x": ("station", xy[:, 0]), "y": ("station", xy[:, 1])}
    return xr.Dataset(
        {"value": (by, truth.field.values), "date": (by, dates)}, {"year": range(YEARS), **places}
    )


def test_the_true_model_draws_as_many_storms_as_the_dates_give(records):
    table = check_storm_counts(records, MODEL, UnitFrechet())
    assert table["stations"].head(2).to_dict() == {0: 6, 2: 8}
    for name in "storms", "pairs":
        excess = table[f"{name}_drawn"] - table[f"{name}_by_date"]
        assert abs(excess.mean()) < SIGMAS * excess.sem()


def test_a_model_of_small_storms_is_found_out(records):
    table = check_storm_counts(records, BrownResnick(2, 1), UnitFrechet(), years=range(10))
    assert "too many storms" in table.attrs["verdict"]


def test_records_without_dates_are_refused(records):
    with pytest.raises(InputError, match="dates of their maxima"):
        check_storm_counts(records.drop_vars("date"), MODEL, UnitFrechet())
