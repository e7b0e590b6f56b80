import numpy as np
import pytest
import xarray as xr

from condsim.inference.severity import notable_year, rank_years

NAN = np.nan


def records_of(rows, **attrs):
    values = np.array(rows, dtype=float)
    coords = {"year": 2000 + np.arange(len(values)), "station": list("abcdefgh")[: values.shape[1]]}
    return xr.Dataset({"value": (("year", "station"), values)}, coords, attrs)


def test_a_wet_station_counts_no_more_than_a_dry_one():
    years = rank_years(records_of([[900, 1, 1], [100, 3, 3], [500, 2, 2]]))
    assert years.index.tolist() == [2001, 2002, 2000]
    assert years["severity"].tolist() == pytest.approx([7 / 12, 6 / 12, 5 / 12])
    assert years.loc[2000, ["extreme", "station", "stations"]].tolist() == [900, "a", 3]


def test_the_coldest_year_leads_for_minima():
    years = rank_years(records_of([[-5, -7], [-20, -12], [0, 1]], minima=1))
    assert years.index.tolist() == [2001, 2000, 2002]
    assert years.loc[2001, ["extreme", "station"]].tolist() == [-20, "a"]


def test_empty_years_are_dropped_and_thin_ones_come_last():
    records = records_of([[1] * 8, [NAN] * 8, [9] + [NAN] * 7, [2] * 8, [8, 8, 8] + [NAN] * 5])
    assert rank_years(records).index.tolist() == [2004, 2003, 2000, 2002]
    assert notable_year(records) == 2003
