from math import nan

import numpy as np
import pandas as pd
import pytest

from condsim import InputError, read_stations
from condsim.reading.bounds import read_observation, write_observation
from tests.reading.records.samples import MAXIMA, NAMES, STATIONS, question, read, refusal, rows

SPELLINGS = {
    (
        nan,
        150,
        nan,
    ): ">150|>150*|(>150)|> 150|>=150|≥150|=> 150 mm|150+|150 mm+|Over 150|at least 150|150 or more|&gt;150|＞150",
    (nan, nan, 5): "<5|≤ 5|<=5mm|under 5|less than 5.0|up to 5|5 or less|< 5,0",
    (nan, 80, 120): "80–120|80-120|80 - 120 mm|80mm-120mm|80—120|80--120|80 to 120|80..120|80…120|80~120|"
    "between 80 and 120|80 bis 120|[80, 120]|(80;120)|>80 <120|>80, <120|80<x<120|80,0-120,0|80.0 − 120.0",
    (nan, -5, -2): "-5 to -2|-5--2|−5–−2|-5 - -2",
    (nan, -5, 2): "-5-2|-5..2",
    (nan, 1200, nan): ">1 200|>1'200|>1,200.0",
    (42.5, nan, nan): "42.5|42,5| 42.5 mm|4.25e1|42.5-42.5",
    (nan, nan, nan): "|NA|-",
}


@pytest.mark.parametrize("expected", SPELLINGS, ids=str)
def test_the_usual_spellings(expected):
    for text in [*SPELLINGS[expected].split("|"), write_observation(*expected)]:
        np.testing.assert_equal(tuple(read_observation(text)), expected, text)


@pytest.mark.parametrize(
    ("text", "message"),
    [("120-80", "smaller one first"), ("lots", ">150"), (">1,200", "thousands"), ("1-2-3", "not a number")],
)
def test_what_is_unclear_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_observation(text)


def event(cells, dates=None, separator=",", heading="rain (mm)"):
    table = pd.DataFrame(
        {"id": range(1, len(cells) + 1), "x": 10.0 * np.arange(len(cells)), "y": 5, heading: cells}
    )
    return (table if dates is None else table.assign(date=dates)).to_csv(index=False, sep=separator)


def test_an_event_has_bounds_and_dates():
    dates = ["2013-09-12", "2013-09-13", "2013-07-01", "2013-05-02"]
    reading = read(event([">150", "<5", "80–120", "42.5"], dates))
    found = reading.stations
    np.testing.assert_equal(
        found[["value", "lower", "upper"]].to_numpy(),
        [[nan, 150, nan], [nan, nan, 5], [nan, 80, 120], [42.5, nan, nan]],
    )
    assert list(found["date"]) == list(pd.to_datetime(dates))
    assert not reading.report.suspects and not reading.facts()["covariates"]
    again = read_stations(pd.DataFrame(found.drop(columns="geometry")), crs="plane")
    pd.testing.assert_frame_equal(again, found)


def test_a_survey_of_nothing_but_ranges_with_decimal_commas():
    found = read(event(["80,5-120", "10 - 20", "1.200-1.300"], separator=";")).stations
    assert list(found["lower"]) == [80.5, 10, 1200] and found["value"].isna().all()


def test_a_plain_event_gains_no_columns():
    assert list(read(event([1, 2, 3])).stations) == ["x", "y", "value", "geometry"]


def test_a_dated_event_may_have_its_coordinates_in_another_file():
    text = "station,date,value\n1078,12.09.2013,>150\n2290,,31\n3415,13.09.2013,44\n"
    found = read({"event.csv": text, "stations.csv": STATIONS}).stations
    assert found.loc["1078", "lower"] == 150 and list(found["date"].isna()) == [False, True, False]


@pytest.mark.parametrize(
    ("dates", "says"), [(["01/02/2013", "03/02/2013"], "date_order"), (["14 Jul", "15 Jul"], "no year")]
)
def test_unclear_dates_cost_only_a_warning(dates, says):
    reading = read(event([1, 2], dates))
    assert "date" not in reading.stations and says in "".join(reading.report.suspects)


def test_a_wrong_bound_is_placed():
    assert "line 3" in str(refusal(event(["1", "120-80"])))


@pytest.mark.parametrize("cell", [">150", "≥ 150", "150+", "<150"])
def test_records_say_that_they_take_a_bound_for_its_limit(cell):
    files = {"r.csv": "year,1078,2290,3415\n" + rows("{t},{a},{b},{c}") + f"2003,{cell},150,41\n"}
    reading = read(files)
    assert reading.records["value"].sel(station="1078", year=2003) == 150
    assert repr(cell) in "".join(reading.report.suspects)
    assert read(files, missing=[cell]).records["value"].count() == MAXIMA.size + 2


def test_records_refuse_a_range():
    assert "is a range" in str(question("year,A,B\n" + rows("{t},{a},{b}") + "2003,80–120,40\n"))


@pytest.mark.parametrize("cells", [("80–120", "≥150", "44"), ("80-120", "10-20", "under 5")])
def test_rows_with_no_plain_number_are_stations_too(cells):
    text = "station,rain\n" + "".join(f"{s},{cell}\n" for s, cell in zip(NAMES.values(), cells, strict=True))
    found = read({"event.csv": text, "stations.csv": STATIONS}).stations
    assert len(found) == 3 and found["upper"].iloc[0] == 120


def test_columns_of_bounds_make_an_event():
    found = read("id,lon,lat,lower,upper\nA,8.5,47.1,150,\nB,8.6,47.2,80,120\n").stations
    np.testing.assert_equal(found[["value", "lower", "upper"]].to_numpy(), [[nan, 150, nan], [nan, 80, 120]])
