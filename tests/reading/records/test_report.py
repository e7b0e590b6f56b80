"""What a read says that it assumed, left out and found suspect."""

import warnings

import numpy as np
import pandas as pd
import pytest
from pyproj import Transformer

import condsim
from tests.reading.records.samples import (
    FIRST,
    IDS,
    MAXIMA,
    PLACES,
    STATIONS,
    assert_places,
    assert_values,
    lines,
    read,
    uploads,
)

WIDE = MAXIMA.to_csv(index_label="year")
NETWORK = "id,lon,lat\n" + "".join(f"s{n},{7 + n / 5},{46 + n % 3 / 4}\n" for n in range(10))


def changed(value, year=1995):
    frame = MAXIMA.astype(object)
    frame.loc[year, FIRST] = value
    return frame.to_csv(index_label="year")


def test_clean_files_raise_no_suspicion():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        records = condsim.read_records(uploads(WIDE), stations=uploads(STATIONS))
    assert records["value"].dims == ("year", "station")
    assert list(records["station"].values) == IDS
    assert {"x", "y", "name"} <= set(records.coords)
    assert "a column for each station" in records.attrs["report"]


def test_suspects_are_warnings():
    with pytest.warns(condsim.DataWarning, match="1078 in 1995"):
        condsim.read_records(uploads(changed(4500)), stations=condsim.read_stations(uploads(STATIONS)))


@pytest.mark.parametrize(
    ("records", "stations", "words"),
    [
        (WIDE, STATIONS.replace("8.565", ""), "1 station with no coordinates, left out: 2290"),
        (WIDE, STATIONS.rpartition("3415")[0], "1 station with no coordinates, left out: 3415"),
        (WIDE, STATIONS + "9,Chur,9.5,46.9\n", "1 listed station with no records, left out: 9"),
        (WIDE, STATIONS + "1078,Chur,9.5,46.9\n", "duplicate ids with different entries"),
        (WIDE, STATIONS.replace("8.565,47.3775", "7.33,46.2175"), "2290 = 3415"),
        (WIDE + "1995,1,2,3\n", STATIONS, "3 duplicates of a station and time"),
        (MAXIMA[:4].to_csv(index_label="year"), STATIONS, "3 short records"),
        (changed(4500), STATIONS, "1078 in 1995 (4500)"),
        (MAXIMA.assign(**{"3415": MAXIMA[FIRST]}).to_csv(index_label="year"), STATIONS, "Duplicate records"),
        (WIDE.replace("1078,2290,3415", "V1,V2,V3"), STATIONS, "in the list's order"),
        (None, NETWORK + "odd,46.2,7.7\n", "apparently swapped at odd"),
        (None, NETWORK + "odd,-70,46\n", "Far from all the other stations: odd"),
        (None, "id,lon,lat\na,39.5,-105.1\nb,39.7,-104.2\n", "apparently swapped"),
        (
            None,
            "id,lon,lat\n" + "".join(f"s{n},{n % 5}.{3 * n:02},4{n % 4}.{59 - n}\n" for n in range(20)),
            "47°30'",
        ),
    ],
)
def test_suspects(records, stations, words):
    reading = read({"stations.csv": stations} | ({"maxima.csv": records} if records else {}))
    assert words in "\n".join(reading.report.suspects)


@pytest.mark.parametrize(
    "code", ["", "NA", "n/a", "NaN", "-", "#N/A", "-999", "-9999.0", "-99.9", "-9.9", "9999", "1e20"]
)
def test_missing_codes(code):
    expected = MAXIMA.copy()
    expected.loc[1995, FIRST] = np.nan
    assert_values(read(changed(code)), expected)


@pytest.mark.parametrize("value", [0, -5.5, 99.9])
def test_values_that_are_not_codes(value):
    assert read(changed(value)).records["value"].sel(year=1995, station=FIRST) == value


def test_a_code_of_ones_own_is_reported():
    reading = read(changed(-1), missing="-1")
    assert reading.records["value"].isnull().sum() == 1
    assert "data.csv: -1 stands for a missing value." in reading.report.assumptions


def test_files_and_lines_that_are_not_used_are_listed():
    reading = read(
        {
            "a.csv": "Rain\n\n" + WIDE + "Total,1,2,3\n",
            "b.csv": STATIONS,
            "readme.txt": "Hello.",
            "c.json": "{}",
        }
    )
    left_out = "\n".join(reading.report.left_out)
    assert all(
        words in left_out for words in ("readme.txt", "c.json", "1 line of titles", "line 16 ('Total')")
    )


def test_a_name_shared_by_two_stations_is_not_matched():
    stations = STATIONS + "9,Sion,7.4,46.3\n"
    reading = read({"a.csv": "station,year,q\n" + lines("{name},{t},{v}"), "b.csv": stations})
    assert list(reading.stations.index) == IDS[:2]
    assert "More than one listed station could be Sion" in "\n".join(reading.report.suspects)


def test_ids_that_differ_only_in_zeros_stay_apart_when_both_are_listed():
    reading = read({"a.csv": "year,01,1\n1991,5,6\n1992,7,8\n", "b.csv": "id,lon,lat\n1,8,47\n01,9,46\n"})
    assert_places(reading.stations, {"01": (9, 46), "1": (8, 47)})


def test_a_list_across_utm_zones():
    text = "id,easting,northing,zone\n"
    for (station, place), zone in zip(PLACES.items(), (33, 32, 31), strict=True):
        east, north = Transformer.from_crs(4326, 32600 + zone, always_xy=True).transform(*place)
        text += f"{station},{east},{north},{zone}\n"
    assert_places(read(text, crs="EPSG:32632").stations)


def test_a_data_frame_is_read_like_a_file():
    frame = pd.DataFrame(PLACES, index=["lon", "lat"]).T.rename_axis("station")
    assert_places(condsim.read_stations(frame))


def test_a_frost_among_mild_minima_is_no_outlier():
    minima = (MAXIMA / 10).round(1)
    minima.iloc[0, 0] = -0.5
    reading = read({"a.csv": minima.to_csv(index_label="year"), "b.csv": STATIONS}, minima=True)
    assert not reading.report.suspects


@pytest.mark.parametrize(("code", "words"), [(-1, "-1 is the only negative value"), (0, "3 maxima are 0")])
def test_a_repeated_value_that_may_be_a_code_is_kept_and_doubted(code, words):
    coded = MAXIMA.copy()
    coded.iloc[:3, 0] = code
    files = {"a.csv": coded.to_csv(index_label="year"), "b.csv": STATIONS}
    assert words in "".join(read(files).report.suspects)
    assert read(files).facts()["smallest"] == code
    assert read(files, missing=code).facts()["values"] == MAXIMA.size - 3


def test_two_high_codes_do_not_hide_each_other():
    coded = MAXIMA.copy()
    coded.iloc[:3, 0] = 8888, 9998, 9999
    assert read(coded.to_csv(index_label="year")).facts()["values"] == MAXIMA.size - 3
