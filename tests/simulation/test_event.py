"""How bounds and known storms are given. Their laws are tested with the samplers."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import condsim
from condsim import GEV, BrownResnick, DataWarning, InputError, Simulation, simulate

NAN, MODEL, RAIN = np.nan, BrownResnick(40, 1), GEV(30, 9, 0.15, units="mm")
STATIONS = pd.DataFrame({"x": [10.0, 45, 30, 5], "y": [20.0, 5, 60, 50]}, ["Bern", "Chur", "Sion", "Thun"])
EVENT = {"values": [42, NAN, NAN, NAN], "lower": [NAN, 150, NAN, 40], "upper": [NAN, NAN, 25, 60]}


def run(stations=STATIONS, margins=RAIN, n=40, **given):
    return simulate(MODEL, STATIONS, stations, n=n, seed=1, margins=margins, **given)


@pytest.mark.parametrize("method", ["auto", "exact", "gibbs"])
def test_a_target_on_a_bounded_station_varies_within_its_bounds(method):
    draws = run(method=method, **EVENT)
    bern, chur, sion, thun = draws.field.values.T
    assert (bern == 42).all() and (chur > 150).all() and (sion < 25).all() and (abs(thun - 50) < 10).all()
    assert len(set(thun)) == 40
    np.testing.assert_array_equal(draws.station_lower, EVENT["lower"])


def test_arrays_columns_and_names_give_the_same_draws_for_any_number_of_workers():
    expected = run(workers=1, **EVENT)
    table = STATIONS.assign(value=EVENT["values"], lower=EVENT["lower"], upper=EVENT["upper"])
    xr.testing.assert_identical(run(table, workers=3), expected)
    named = {"lower": {"Thun": 40, "Chur": 150}, "upper": pd.Series({"Thun": 60, "Sion": 25})}
    xr.testing.assert_identical(run(values={"Bern": 42}, **named), expected)


def test_minima_are_the_mirror_image():
    mirrored = {
        name: -np.array(EVENT[other]) for name, other in zip(EVENT, ["values", "upper", "lower"], strict=True)
    }
    np.testing.assert_allclose(
        run(margins=GEV(30, 9, 0.15, minima=True), **mirrored).field, -run(**EVENT).field
    )


def test_bounds_that_meet_or_say_nothing_are_taken_as_such():
    closed = run(values=[42, 50, NAN, 33], lower={"Sion": 25}, upper={"Sion": 25})
    xr.testing.assert_identical(closed, run(values=[42, 50, 25, 33]))
    assert np.isfinite(run(values=[42, 50, NAN, 33], lower={"Sion": -1000}).field).all()


def test_a_bound_at_the_place_of_a_value_must_agree_with_it():
    twins, event = STATIONS.assign(x=[0, 0, 9, 20], y=0), {"values": [NAN, 50, 40, 30]}
    assert (
        simulate(MODEL, twins, twins, n=5, margins=RAIN, lower={"Bern": 45}, **event).field[:, 0] == 50
    ).all()
    with pytest.raises(InputError, match="same place, with the value 50 against the lower bound 55"):
        run(twins, lower={"Bern": 55}, **event)


def test_a_column_beside_a_value_is_not_a_bound():
    with pytest.warns(DataWarning, match="Bern has a value"):
        draws = run(STATIONS.assign(lower=[1, 2, 3, 4]), values=[42, 50, 25, 33])
    xr.testing.assert_identical(draws, run(values=[42, 50, 25, 33]))


@pytest.mark.parametrize(
    "labels",
    [
        ["wet", None, "dry", "wet"],
        ["wet", NAN, "dry", "wet"],
        np.array(["wet", "", "dry", "wet"]),
        np.array([7, NAN, 2, 7]),
        np.ma.masked_equal([7, 0, 2, 7], 0),
        pd.to_datetime(["2013-09-12", None, "2013-07-01", "2013-09-12"]),
        {"Bern": 5, "Thun": 5, "Sion": 0},
    ],
)
def test_any_labels_name_storms(labels):
    simulation = Simulation(MODEL, STATIONS, STATIONS, [1, 2, 3, 4], partition=labels)
    assert simulation.partition.tolist() == [0, None, 1, 0]


def test_a_tables_labels_count_only_when_asked_for():
    table = STATIONS.assign(value=[1, 2, 3, 4], partition=[0, 1, 2, 3], date=list("abcd"))
    assert condsim.sample_partitions(MODEL, table, n=50, seed=1).n_storms.min() < 4
    assert condsim.sample_partitions(MODEL, table, n=50, seed=1, partition="date").n_storms.min() == 4


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"lower": {"Bern": 1, "Chur": 150}}, "Bern has both a value and a bound"),
        ({"lower": {"Chur": 150, "Thun": 70}}, "Thun has a lower bound above"),
        ({"lower": None}, "Chur has a missing"),
        ({"lower": [1, 2]}, "4 stations, but the lower bounds"),
        ({"lower": {"Genf": 1}}, "no station 'Genf'"),
        ({"lower": {"Chur": np.inf}}, "Chur has a bound that no value can meet"),
        ({"upper": {"Sion": -50}}, "Sion has the upper bound -50.*outside their support"),
        ({"margins": GEV(30, 9, -0.2)}, "Chur has the lower bound 150.*outside their support"),
        ({"partition": [0, 1]}, "one label for each of the 4"),
        ({"partition": [[0], [1, 2], [3], []]}, "one label for each of the 4"),
        ({"partition": "date"}, "no column 'date'"),
        (
            {
                "stations": STATIONS.assign(x=[0, 0, 1, 2], y=0),
                "values": [160, NAN, NAN, NAN],
                "partition": list("abcd"),
            },
            "different storms",
        ),
        ({"stations": None}, "no stations"),
    ],
)
def test_bad_input_names_its_cause(given, message):
    with pytest.raises(InputError, match=message):
        run(**EVENT | given)
