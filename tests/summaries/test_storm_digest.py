from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from condsim.study.study import Study
from condsim.summaries import storm_digest
from condsim.summaries.storm_digest import digest_storms

STATIONS = pd.Index(["a", "b", "c"])
STORM = np.array([[0, 1, 0]] * 5 + [[0, 0, 0]] * 3 + [[0, 1, 2]] * 2)
PARTITIONS = xr.Dataset(
    {
        "storm": (("draw", "station"), STORM),
        "n_storms": ("draw", STORM.max(axis=1) + 1),
        "chain": ("draw", np.arange(10) % 2),
    }
)


def test_digest_of_a_known_sample():
    dates = pd.Series(pd.to_datetime(["2000-07-01", "2000-07-02", "2000-08-01"]), ["c", "a", "b"])
    digest = digest_storms(PARTITIONS, STATIONS, dates)
    assert {size: estimate.value for size, estimate in digest.sizes.items()} == {1: 0.3, 2: 0.5, 3: 0.2}
    assert digest.partitions[digest.typical].labels.tolist() == [0, 1, 0]
    assert (digest.shared.loc["a", "c"], digest.shared.loc["b", "c"]) == pytest.approx((0.8, 0.3))
    assert digest.traces[1].tolist() == [2, 2, 1, 1, 3]
    assert digest.dates["storm"].tolist() == [0, 1, 0]
    assert digest.agreement.same_date.value == 0.8


def test_a_long_run_counts_every_draw_but_compares_the_first(monkeypatch):
    monkeypatch.setattr(storm_digest, "MOST_LABELS", 15)
    digest = digest_storms(PARTITIONS, STATIONS)
    assert (digest.draws, digest.size_quantiles, digest.dates) == (10, [1, 2, 3], None)
    assert (digest.sizes[2].value, digest.partitions[0].probability.value) == (0.5, 1)


def test_an_edited_or_added_station_has_no_date():
    days = np.array([["2000-07-01", "2000-07-09"]], "datetime64[ns]")
    records = xr.Dataset(
        {"value": (("year", "station"), [[30.0, 40.0]]), "date": (("year", "station"), days)},
        {"year": [2000], "station": ["a", "b"]},
    )
    event = pd.DataFrame({"value": [30.0, 99.0, 5.0]}, STATIONS)
    study = Study(stations=event.assign(included=True), records=records, year=2000)
    assert study.dates.dropna().to_dict() == {"a": pd.Timestamp("2000-07-01")}
    assert replace(study, year=None).dates is None
    assert replace(study, records=records.drop_vars("date")).dates is None


def test_the_typical_grouping_has_the_likeliest_number_of_storms():
    storm = np.array([[0, 0, 0]] * 4 + [[0, 0, 1], [0, 1, 0], [0, 1, 1]] * 2)
    partitions = PARTITIONS.assign(
        storm=(("draw", "station"), storm), n_storms=("draw", storm.max(axis=1) + 1)
    )
    digest = digest_storms(partitions, STATIONS)
    assert digest.partitions[0].labels.max() + 1 == 1
    assert digest.size == digest.partitions[digest.typical].labels.max() + 1 == 2
