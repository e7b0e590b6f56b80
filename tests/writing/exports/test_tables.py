import csv
import io
import re

import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from condsim.writing.exports import csv_bytes, maps_table, stations_table


@given(st.text("=+-@;,\t\r\n \"'a1(", max_size=8))
@example('=HYPERLINK("x")')
@example("a;=1+1")
def test_no_text_becomes_a_formula_whatever_the_spreadsheet_splits_on(text):
    content = csv_bytes(pd.DataFrame({text: [text], "n": [1]}, pd.Index([text], name=text))).decode(
        "utf-8-sig"
    )
    for delimiter in ",;\t":
        for row in csv.reader(io.StringIO(content, newline=""), delimiter=delimiter):
            assert not [cell for cell in row if re.match(r"\s*(=|@|[+-](?!\d+(,|$)))", cell)]


def test_numbers_and_ordinary_text_are_untouched():
    table = pd.DataFrame({"name": ["Château-d'Oex", "-5", None], "low": [-1.5, 0, None]})
    assert csv_bytes(table).decode("utf-8-sig").splitlines() == [
        "name,low",
        "Château-d'Oex,-1.5",
        "-5,0.0",
        ",",
    ]


def test_the_map_table_has_each_simulated_cell_in_its_place(run):
    table = maps_table(run.maps, run.study.crs).set_index(["x_km", "y_km"])
    assert len(table) == 12 * 8 - 4
    assert list(table.loc[(681, 241), ["lon", "lat", "quantile_50"]]) == pytest.approx(
        [8.51, 47.32, 40], abs=0.01
    )


def test_the_station_table_gives_return_periods(run):
    table = stations_table(run.study)
    levels = run.study.margins.return_level(table["return_period"], run.study.event)
    assert levels == pytest.approx(table["value"].to_numpy())
