"""Generated tables read back as written, and damaged ones fail only with InputError."""

import csv
import io

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from condsim.reading.records import inspect_files
from tests.reading.records.samples import IDS, MAXIMA, STATIONS, assert_places, read, workbook, zipped

NAMES = [
    "Bad Ragaz",
    "Zürich",
    "St. Gallen",
    "L'Aquila",
    "Ås",
    "Évora",
    "Hof, Saale",
    "Le Puy-en-Velay",
    "Km 12",
]
ID_KINDS = [
    st.integers(1, 99_999).map(str),
    st.integers(1, 99_999).map("{:06}".format),
    st.integers(0, 9999).map("US1MD{:04}".format),
    st.sampled_from(NAMES),
]
ids = st.one_of(*(st.lists(kind, min_size=2, max_size=6, unique=True) for kind in ID_KINDS))
styles = st.fixed_dictionaries(
    {
        "marks": st.sampled_from([",.", ";,", ";.", "\t.", "\t,", "|.", " ."]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "newline": st.sampled_from(["\n", "\r\n"]),
        "gap": st.sampled_from(["NA", "", "-999", "-99.9", "NaN"]),
        "titles": st.sampled_from([[], [["Annual maxima"], []], [["# exported 2024-01-05"]]]),
    }
)
MANY = settings(max_examples=60)


def saved(rows, style):
    delimiter, decimal = style["marks"]
    gap = style["gap"] or "NA" * (delimiter == " ")
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=style["newline"])
    for row in style["titles"] + rows:
        numbers = [gap if pd.isna(cell) else str(cell) for cell in row]
        writer.writerow(
            [
                t.replace(".", decimal) if isinstance(c, float) else c
                for c, t in zip(row, numbers, strict=True)
            ]
        )
    return text.getvalue().encode(style["encoding"])


@st.composite
def tables(draw):
    stations, first, count = draw(ids), draw(st.integers(1860, 2010)), draw(st.integers(3, 15))
    random = np.random.default_rng(draw(st.integers(0, 2**16)))
    centre = draw(st.sampled_from([-20, 3, 45, 1990]))
    values = random.gumbel(centre, 4, (count, len(stations))).round(draw(st.integers(0, 2)))
    values[1:, 1:][random.random((count - 1, len(stations) - 1)) < 0.2] = np.nan
    return pd.DataFrame(values, range(first, first + count), stations)


@MANY
@given(tables(), styles, st.sampled_from(["down", "across", "long"]))
def test_annual_records(frame, style, layout):
    if layout == "long":
        rows = [["station", "year", "value"], *([s, t, v] for s in frame for t, v in frame[s].items())]
    elif layout == "down":
        rows = [["year", *frame.columns], *map(list, frame.itertuples())]
    else:
        rows = [["station", *frame.index], *map(list, frame.T.itertuples())]
    found = read(saved(rows, style)).records["value"].to_pandas()
    pd.testing.assert_frame_equal(
        found, frame, check_names=False, check_index_type=False, check_column_type=False
    )


@MANY
@given(ids, styles, st.integers(-175, 175), st.integers(-80, 80), st.permutations(range(4)))
def test_station_lists(stations, style, lon, lat, order):
    places = {
        s: (round(lon + 0.1234 * n + 0.0001, 4), round(lat - 0.0711 * n + 0.0001, 4))
        for n, s in enumerate(stations)
    }
    rows = [
        ["station", "lon", "lat", "altitude"],
        *([s, *xy, 1990 + n] for n, (s, xy) in enumerate(places.items())),
    ]
    found = read(saved([[row[n] for n in order] for row in rows], style)).stations
    assert_places(found, places)
    assert list(found["altitude"]) == list(range(1990, 1990 + len(stations)))


@given(
    styles,
    st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%Y%m%d", "%d %b %Y"]),
    st.integers(1880, 2020),
)
def test_daily_records(style, spelling, year):
    days = pd.date_range(f"{year}-06-01", f"{year + 1}-08-31")
    days = days[days.month.isin([6, 7, 8])]
    series = pd.Series(np.random.default_rng(year).exponential(8, len(days)).round(1), days)
    series.iloc[5:9] = np.nan
    rows = [["id", "date", "rain"], *(["A", f"{t:{spelling}}", v] for t, v in series.items())]
    records = read(saved(rows, style), season="Jun-Aug").records
    assert list(records["value"][:, 0]) == list(series.groupby(days.year).max())
    assert list(records["date"].values[:, 0]) == list(series.groupby(days.year).idxmax())


WHOLE = [
    STATIONS.encode(),
    MAXIMA.to_csv(index_label="year").encode(),
    MAXIMA.T.to_string().encode(),
    zipped({"a.csv": STATIONS}),
    workbook({"Data": [["year", *IDS], *MAXIMA.itertuples()]}),
]


@settings(max_examples=100)
@given(
    st.sampled_from(WHOLE),
    st.integers(0, 5000),
    st.integers(0, 5000),
    st.sampled_from([b"", b"\n", b",", b'"', b"\0", b"\xff", b" x "]),
)
def test_a_damaged_file_gives_a_result_or_a_message(data, start, length, patch):
    start %= len(data)
    reading = inspect_files([("data", data[:start] + patch + data[start + length % len(data) :])])
    assert (reading.error is None) == (reading.stations is not None or reading.records is not None)
