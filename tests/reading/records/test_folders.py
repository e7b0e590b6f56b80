"""Files of one station each: short ones among them, and columns that only label the series."""

import numpy as np
import pytest

from tests.reading.records.samples import DAILY, DAILY_MAXIMA, FIRST, MAXIMA, lines, read, refusal

LAYOUTS = {
    "located": ("id,lon,lat,date,rain", "{s},{x},{y},{t:%Y-%m-%d},{v}"),
    "day first": ("id,date,rain", "{s},{t:%d/%m/%Y},{v}"),
    "month first": ("date;rain", "{t:%m/%d/%Y};{v}"),
    "unknown words": ("kod;leto;mesec;dan;height;padavine", "{s};{t.year};{t.month};{t.day};{x};{v}"),
    "unknown id": ("udometro,date,chuva,altura", "G{s},{t:%Y-%m-%d},{v},{x}"),
    "no header": ("", "{s} {t.year} {t.month} {t.day} {v}"),
}


@pytest.mark.parametrize("days", [1, 2, 5, 40])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_short_file_is_a_station_with_no_complete_year(layout, days):
    header, row = LAYOUTS[layout]
    files = {f"{s}.csv": f"{header}\n{lines(row, DAILY[: days if s == FIRST else None], [s])}" for s in DAILY}
    reading = read(files)
    found = reading.records["value"].to_pandas().rename(columns=lambda label: label.lstrip("G"))
    np.testing.assert_array_equal(found[list(DAILY)[1:]], DAILY_MAXIMA.iloc[:, 1:])
    assert found[FIRST].isna().all() and "no complete year" in "".join(reading.report.suspects)


@pytest.mark.parametrize(
    "text", ["", "date,rain\n", "date,rain\n2000-01-01,\n", "date,rain\n2000-01-01,999.9\n"]
)
def test_a_file_with_no_values_spoils_nothing(text):
    files = {f"{s}.csv": "date,rain\n" + lines("{t:%Y-%m-%d},{v}", DAILY, [s]) for s in DAILY}
    np.testing.assert_array_equal(read(files | {"9.csv": text}).records["value"], DAILY_MAXIMA)


def test_no_option_is_offered_that_would_spoil_the_other_files():
    files = {f"{s}.csv": "id,year,rain\n" + lines("{s},{t},{v}", stations=[s]) for s in MAXIMA}
    error = str(refusal(files | {"odd.csv": "id,year,a,b\n7,1991,1.5,2.5\n7,1992,2.5,4.5\n7,1993,2,1\n"}))
    assert "odd.csv" in error and "take it out" in error and "value_column" not in error


@pytest.mark.parametrize("heading", ["SOUID", "source", "sensor_id", "ELEID", "Quelle", "herkunft", "ID"])
@pytest.mark.parametrize("value", ["RR", "XYZ"])
@pytest.mark.parametrize("changes", [False, True])
def test_a_column_of_sources_is_neither_a_station_nor_a_covariate(heading, value, changes):
    table = DAILY[[FIRST]].set_axis([value], axis=1).rename_axis("DATE").reset_index()
    table.insert(0, heading, np.where(changes & (table.index > 500), 204412, 204411))
    records = read({"7310.txt": table.to_csv(index=False)}).records
    np.testing.assert_array_equal(records["value"], DAILY_MAXIMA[[FIRST]])
    assert set(records.coords) == {"year", "station", "x", "y"}
