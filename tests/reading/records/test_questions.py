"""What is ambiguous gets a question, and its answer reads the file. What is wrong gets its line named."""

import pickle

import pandas as pd
import pytest

from condsim.reading.options import AmbiguityError
from tests.reading.records.samples import (
    DAILY,
    DAILY_MAXIMA,
    FIRST,
    IDS,
    MAXIMA,
    MONTHLY,
    STATIONS,
    assert_values,
    lines,
    question,
    read,
    refusal,
    rows,
    workbook,
)

LONG = "station,year,value\n" + lines("{s},{t},{v}")
ONE = MAXIMA[[FIRST]]
METRES = "id,x,y\na,661130,233825\nb,693810,273070\n"
MONTH_ROWS = "".join(f"{y}," + ",".join(map(str, MONTHLY[FIRST][str(y)])) + "\n" for y in DAILY_MAXIMA.index)
HOURS = "".join(f"{t:%F}," + "0," * 23 + f"{v}\n" for t, v in DAILY[FIRST]["2000"].items())

QUESTIONS = {
    "two variables": ("station,year,rain,snow\n" + lines("{s},{t},{v},{t}"), "value_column", "rain", MAXIMA),
    "durations": ({"1078.csv": "year,1h,6h,24h\n" + rows("{t},{b},{c},{a}")}, "value_column", "24h", ONE),
    "durations with dates": (
        {"1078.csv": "year,1 hour,date,1 day,date\n" + rows("{t},{b},{t}-05-20,{a},{t}-06-21")},
        "value_column",
        "1 day",
        ONE,
    ),
    "variables of one station": (
        {"1078.csv": "year,tmax,tmin\n" + rows("{t},{a},{b}")},
        "value_column",
        "tmax",
        ONE,
    ),
    "statistics of one station": (
        {"1078.csv": "year,min,mean,max\n" + rows("{t},{b},{c},{a}")},
        "value_column",
        "max",
        ONE,
    ),
    "variables down the rows": (
        "station,year,element,value\n" + lines("{s},{t},RR,{v}\n{s},{t},TX,{t}"),
        "where",
        "element=RR",
        MAXIMA,
    ),
    "variables down, years across": (
        pd.concat({"RR": MAXIMA.T, "TX": MAXIMA.T + 1}, names=["element", "station"]).swaplevel().to_csv(),
        "where",
        "element=RR",
        MAXIMA,
    ),
    "variables at different stations": (
        "id,year,element,value\n" + lines("{s},{t},RR,{v}") + "9,1991,TX,30\n",
        "where",
        "element=RR",
        MAXIMA,
    ),
    "columns in different units": (
        {"1078.csv": "year,Foo (m),Bar (m3/s)\n" + rows("{t},{b},{a}")},
        "value_column",
        "Bar (m3/s)",
        ONE,
    ),
    "day or month": ("id,date,q\n" + lines("{s},03/04/{t},{v}"), "date_order", "day-first", MAXIMA),
    "a word for a gap": (LONG + "1078,2003,frozen\n", "missing", "frozen", MAXIMA),
    "thousands": (
        'id,year,q\n1078,1991,"1,234"\n1078,1992,987\n',
        "decimal",
        ".",
        pd.DataFrame({FIRST: [1234, 987]}, [1991, 1992]),
    ),
    "months or stations": (
        {"1078.csv": "year,1,2,3,4,5,6,7,8,9,10,11,12\n" + MONTH_ROWS},
        "layout",
        "long",
        DAILY_MAXIMA[[FIRST]],
    ),
    "months or stations, no header": ({"1078.csv": MONTH_ROWS}, "layout", "long", DAILY_MAXIMA[[FIRST]]),
    "hours or stations": (
        {"1078.csv": f"date,{','.join(map(str, range(1, 25)))}\n" + HOURS},
        "layout",
        "long",
        DAILY_MAXIMA[[FIRST]][:1],
    ),
    "sheets": (
        {
            "a.xlsx": workbook(
                {n: [["year", *IDS], *(MAXIMA + k).itertuples()] for k, n in enumerate(["1h", "24h"])}
            )
        },
        "sheet",
        "1h",
        MAXIMA,
    ),
    "summers only": (
        "id,date,q\n" + lines("{s},{t:%F},{v}", summers := DAILY[DAILY.index.month.isin([6, 7, 8])]),
        "season",
        "Jun-Aug",
        summers.groupby(summers.index.year).max(),
    ),
    "days with no dates": (
        "id,year,q\n" + lines("{s},{t.year},{v}", DAILY),
        "completeness",
        "0",
        DAILY_MAXIMA,
    ),
}


@pytest.mark.parametrize("case", QUESTIONS)
def test_the_question_offers_the_answer_that_reads_the_file(case):
    files, option, answer, expected = QUESTIONS[case]
    asked = question(files)
    assert (asked.option, answer in asked.choices) == (option, True)
    assert f"--{option.replace('_', '-')}" in str(asked)
    assert_values(read(files, **{option: float(answer) if option == "completeness" else answer}), expected)


@pytest.mark.parametrize(
    ("text", "options", "option", "words"),
    [
        (METRES, {}, "crs", "no CRS"),
        (METRES, {"crs": "plane"}, "coordinate_units", "metres or km"),
        (METRES, {"crs": "EPSG:4326"}, "crs", "not degrees"),
        (METRES, {"crs": "EPSG:0"}, "crs", "not a known coordinate system"),
        ("id,x,y\na,8.512,47.31\nb,9.25,46.875\n", {}, "crs", "degrees or km"),
        ("id,u,v\na,8.5,47\nb,9,46\n", {}, "x_column", "longitude"),
        (LONG, {"value_column": "rain"}, "value_column", "No file has a column 'rain'"),
        (LONG, {"season": "monsoon"}, "season", "not a season"),
        (LONG, {"completeness": 80}, "completeness", "from 0 to 1"),
        (LONG, {"encoding": "klingon"}, "encoding", "not a known encoding"),
        (LONG, {"where": "station=9"}, "where", "No row"),
        (
            {"a.csv": LONG, "b.csv": "id,lon,lat\nx1,8,47\nx2,9,46\n"},
            {},
            "station_column",
            "No station of the records",
        ),
    ],
)
def test_the_message_names_the_cause_and_the_option(text, options, option, words):
    asked = question(text, **options)
    assert asked.option == option
    assert words in asked.cause


def test_columns_can_be_named():
    text = "what,u,v,when,how much\n" + lines("{s},{x},{y},{t},{v}")
    named = {"station_column": "what", "x_column": "u", "y_column": "v", "time_column": "when"}
    assert_values(read(text, **named, value_column="HOW MUCH", crs=4326), MAXIMA)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LONG.replace("1993", "199E3", 1), "line 4, column 'year'"),
        (LONG + "1078,2003,4,5\n", "line 38 has 4 fields"),
        (LONG + ",2003,4\n", "line 38, column 'station' names no station"),
        (LONG.replace("1993", '"1993', 1), "quotation mark"),
        ("id,date,q\n1,2001-02-28,4\n1,2001-02-30,5\n1,2001-03-01,6\n", "line 3, column 'date'"),
        (STATIONS.replace("8.565", "near 8"), "line 3, column 'lon'"),
        ("year a b\n1991 1.5 2.5\n1992 13.25\n1993 1 2\n", "line 3 has 2 fields"),
        (
            STATIONS + "".join(f"s{n},A,8,47\n" for n in range(30)) + "\nyear,1078,2290,3415\n1991,1,2,3\n",
            "line 36",
        ),
        ("", "empty"),
        ("station,lon,lat\n", "no rows"),
        ("<html><table></table></html>", "HTML"),
        (b"%PDF-1.4 \x00\x01", "not a known format"),
    ],
)
def test_what_cannot_be_read_is_named(text, words):
    assert words in str(refusal(text))


def test_a_question_survives_a_trip_to_another_process():
    asked = pickle.loads(pickle.dumps(AmbiguityError("Why.", "crs", ["a"])))
    assert (asked.option, asked.choices, str(asked)) == (
        "crs",
        ["a"],
        "Why. Set crs (--crs), for example to 'a'.",
    )
