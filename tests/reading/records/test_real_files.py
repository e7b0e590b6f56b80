"""Third-party files, which are not distributed, against their known facts."""

import numpy as np
import pandas as pd
import pytest

from condsim.reading.options import ReadOptions
from condsim.reading.records import read_files


@pytest.fixture
def read(shared):
    return lambda *paths, **options: read_files(
        [shared / "data" / path for path in paths], ReadOptions(**options)
    )


def value(reading, station, year):
    return float(reading.records["value"].sel(station=station, year=year))


def facts(reading, *names):
    return [reading.facts()[name] for name in names]


def plain(shared, folder):
    return pd.read_csv(shared / "data" / folder / "maxima.csv", index_col=0)


def test_long_table_whose_values_are_called_y(read):
    reading = read("wild/norway_long")
    assert facts(reading, "values", "stations", "first_year", "last_year", "largest") == [
        1794,
        81,
        1968,
        2020,
        262.7,
    ]
    assert value(reading, "1220", 1976) == 54.6


def test_no_header_decimal_commas_and_a_workbook(read):
    reading = read("wild/norway_decimal_comma", crs="EPSG:25833")
    assert facts(reading, "values", "stations") == [2586, 232]
    assert value(reading, "1070", 2018) == 29.4
    assert "26590 in 2015 (1079.8)" in "".join(reading.report.suspects)
    assert reading.stations.to_crs(4326).geometry.y.between(57, 80).all()


@pytest.mark.parametrize("station_list", ["*", "KL_*.txt", "*shp.zip"])
def test_a_zip_for_each_station(read, shared, station_list):
    folder = shared / "data/wild/dwd_annual"
    reading = read(*{*folder.glob("jahreswerte*"), *folder.glob(station_list)}, value_column="JA_MX_RS")
    assert facts(reading, "values", "stations", "first_year", "last_year", "largest") == [
        924,
        13,
        1931,
        2019,
        109.8,
    ]
    assert value(reading, "1078", 2019) == 25.6


def test_zipped_daily_export(read):
    reading = read("wild/noaa_ghcn_cdo", value_column="PRCP")
    assert facts(reading, "stations", "first_year", "last_year", "largest") == [51, 2012, 2017, 6.54]
    assert reading.records["date"].sel(station="US1MDMG0078", year=2017) == np.datetime64("2017-07-29")


def test_years_across_under_two_header_rows(read):
    reading = read("wild/brazil_ana_wide")
    assert facts(reading, "values", "stations", "largest") == [8877, 921 - 9, 338.9]
    assert reading.stations.to_crs(4326).geometry.x.iloc[0] == pytest.approx(-47.3536)


def test_projected_geojson(read):
    stations = read("wild/meteoswiss_geojson").stations
    assert len(stations) == 75
    assert list(stations.loc["RAG", ["x", "y", "altitude"]]) == pytest.approx(
        [2756.911, 1209.351, 497], abs=1e-3
    )


@pytest.mark.parametrize(
    ("folder", "crs"), [("swiss-rainfall", 21781), ("swiss-temperature", None), ("us-temperature", None)]
)
def test_plain_tables(read, shared, folder, crs):
    found = read(f"{folder}/maxima.csv", f"{folder}/stations.csv", crs=crs).records["value"].to_pandas()
    expected = plain(shared, folder)
    assert list(found.columns) == list(expected.columns)
    np.testing.assert_array_equal(found, expected)


def test_a_file_for_each_station_with_many_variables(read, shared):
    reading, expected = (
        read("swiss-temperature/meteoswiss", value_column="tre200yx"),
        plain(shared, "swiss-temperature"),
    )
    assert reading.records.sizes["station"] == 16
    np.testing.assert_array_equal(
        reading.records["value"].sel(year=expected.index.values, station=list(expected)), expected
    )
    assert reading.stations.loc["RAG", "station_height_masl"] == 497


def test_r_files(read, shared):
    rain = read("rdata/rainfall.RData", crs=21781)
    np.testing.assert_array_equal(rain.records["value"], plain(shared, "swiss-rainfall"))
    assert list(rain.stations.iloc[0][["x", "y"]]) == pytest.approx([661.13, 233.825])
    heat, expected = (
        read("rdata/USHCNTemp.RData", value_column="maxima.summer"),
        plain(shared, "us-temperature"),
    )
    np.testing.assert_array_equal(heat.records["value"], expected)
    assert list(heat.stations.index) == list(expected.columns)
    assert facts(read("rdata/wind.RData"), "stations", "smallest", "largest") == [35, 175, 480]


def test_the_services_own_files_need_no_options(read):
    export = read("wild/noaa_ghcn_cdo")
    assert facts(export, "stations", "units", "largest") == [51, "mm", pytest.approx(6.54 * 25.4)]
    assert facts(read("wild/dwd_annual"), "values", "stations", "units", "largest") == [924, 13, "mm", 109.8]
