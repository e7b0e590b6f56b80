import numpy as np
import pandas as pd
import pytest

from condsim.reading.records.seasons import Season
from tests.reading.records.samples import (
    DAILY,
    FIRST,
    IDS,
    MONTHLY,
    assert_values,
    lines,
    question,
    read,
    workbook,
)


def wide(frame):
    return frame.to_csv(index_label="date")


def by_block(frame, months, shift):
    """Written apart from the reader: `shift` months move a block's end into its year."""
    inside = frame[frame.index.month.isin(months)]
    return inside.groupby((inside.index + pd.DateOffset(months=shift)).year)


@pytest.mark.parametrize("frame", [DAILY, MONTHLY], ids=["daily", "monthly"])
@pytest.mark.parametrize(
    ("season", "months", "shift", "years"),
    [
        (None, range(1, 13), 0, [2000, 2001, 2002]),
        ("water-year", range(1, 13), 3, [2001, 2002]),
        ("Jun-Aug", [6, 7, 8], 0, [2000, 2001, 2002]),
        ("DJF", [12, 1, 2], 1, [2001, 2002]),
    ],
)
def test_maxima_and_their_dates(frame, season, months, shift, years):
    reading, blocks = read(wide(frame), season=season), by_block(frame, months, shift)
    assert_values(reading, blocks.max().loc[years])
    np.testing.assert_array_equal(reading.records["date"], blocks.idxmax().loc[years])


def test_minima_keep_their_sign_and_are_marked():
    cold = -DAILY - 0.25
    reading = read(wide(cold), minima=True)
    assert_values(reading, cold.groupby(cold.index.year).min())
    assert reading.records.attrs["minima"] == 1


@pytest.mark.parametrize(("absent", "kept"), [(73, True), (74, False)])
def test_a_block_needs_its_share_of_values(absent, kept):
    frame = DAILY.copy()
    frame.loc[DAILY["2001":].index[:absent], FIRST] = np.nan
    reading = read(wide(frame))
    assert bool(reading.records["value"].sel(year=2001, station=FIRST).notnull()) == kept
    assert any("1 incomplete station-year" in line for line in reading.report.left_out) != kept
    assert read(wide(frame), completeness=0.5).records["value"].notnull().all()


def test_absent_rows_count_as_gaps():
    reading = read(wide(DAILY.drop(DAILY["2001-02":"2001-06"].index)))
    assert list(reading.records["year"]) == [2000, 2002]


def test_a_few_days_are_not_a_years_maximum():
    assert question(wide(DAILY[:20])).option == "completeness"


def test_days_without_dates_are_not_taken_for_years_in_silence():
    reading = read(DAILY.to_csv(index=False).replace(",".join(IDS), "V1,V2,V3"))
    assert any("more like days or months" in line for line in reading.report.suspects)


def test_hours_are_counted_as_hours():
    times = pd.date_range("2001-06-01", "2001-06-30 23:00", freq="h")
    frame = pd.DataFrame({"A": np.arange(720.0), "B": np.where(times.day > 15, 1.0, np.nan)}, times)
    records = read(wide(frame), season="Jun").records
    assert records["value"].fillna(-1).values.tolist() == [[719, -1]]
    assert records["date"].values[0, 0] == np.datetime64("2001-06-30T23:00")


def test_peaks_taken_by_water_year():
    text = "site,date,peak\nA,1990-03-14,5\nA,1990-11-20,7\nA,1992-01-15,6\nA,1993-04-13,8\n"
    assert "Oct-Sep" in question(text).choices
    assert_values(read(text, season="water-year"), pd.DataFrame({"A": [5, 7, 6, 8]}, range(1990, 1994)))


def test_months_within_water_years():
    frame = MONTHLY["2000-10":"2002-09"]
    text = "id,water year,month,q\n" + "".join(
        f"A,{t.year + (t.month > 9)},{t.month},{v}\n" for t, v in frame[FIRST].items()
    )
    assert question(text).option == "season"
    expected = by_block(frame, range(1, 13), 3).max()[[FIRST]].set_axis(["A"], axis=1)
    assert_values(read(text, season="water-year"), expected)


def test_a_row_from_october_to_september():
    frame = MONTHLY["2000-10":"2002-09"]
    body = [f"{2001 + n}," + ",".join(map(str, frame[FIRST][12 * n : 12 * n + 12])) for n in (0, 1)]
    text = "\n".join(["year,X,XI,XII,I,II,III,IV,V,VI,VII,VIII,IX", *body])
    assert_values(
        read({"1078.csv": text}, season="water-year"), by_block(frame, range(1, 13), 3).max()[[FIRST]]
    )


def test_peaks_over_a_threshold_are_read_with_a_warning():
    peaks = DAILY[DAILY[FIRST] > 18]
    reading = read("id,date,q\n" + lines("{s},{t:%F},{v}", peaks, [FIRST]))
    assert_values(reading, peaks.groupby(peaks.index.year).max()[[FIRST]])
    assert any("irregular" in line for line in reading.report.suspects)


@pytest.mark.parametrize("text", ["Jun-Aug", "june to august", "6-8", "JJA", "juin–août"])
def test_season_spellings(text):
    assert Season.parse(text) == Season(6, 8)


def test_two_digit_years_stay_in_one_piece():
    days = pd.date_range("1915-01-01", "1950-12-31", freq="MS")
    text = "month,q\n" + "".join(f"{day:%b-%y},{day.month}\n" for day in days)
    years = read(text).records["year"].values
    assert list(years % 100) == list(range(15, 51))
    assert (np.diff(years) == 1).all()


def test_dates_that_a_spreadsheet_half_converted():
    series = DAILY[FIRST]["2000"]
    cells = [
        [f"{t:%d/%m/%Y}" if t.day > 12 else pd.Timestamp(2000, t.day, t.month), v] for t, v in series.items()
    ]
    reading = read({"a.xlsx": workbook({"Rain": [["date", "rain"], *cells]})}, season="Jun-Aug")
    assert reading.records["value"].item() == series["2000-06":"2000-08"].max()
    assert "swapped back" in reading.report.to_text()
