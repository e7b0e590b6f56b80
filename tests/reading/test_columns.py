"""The fast ways through a long file give what the plain ways give."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from condsim.reading.tables import columns
from condsim.reading.tables.dates import read_dates

CELLS = st.text('0123456789.; "é', max_size=12) | st.sampled_from(["x" * 47, "x" * 48, "y" * 60])


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.lists(CELLS, min_size=1, max_size=4), max_size=12), st.sampled_from([7, 2**22]))
def test_columns_hold_the_cells_that_were_written(rows, chunk):
    stream = io.StringIO()
    csv.writer(stream, delimiter=";", lineterminator="\n").writerows(rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(columns, "_CHUNK", chunk)
        counts, found = columns.split_columns(io.StringIO(stream.getvalue()), ";", [0, 2])
    assert list(counts) == [len(row) for row in rows]
    for position, (entries, texts) in found.items():
        assert [columns.unquoted(texts[entry]) for entry in entries] == [
            [*row, "", ""][position] for row in rows
        ]


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d %H:%M", "%Y/%m/%dT%H:%M:%S", "%d.%m.%Y %H:%M", "%m/%d/%Y %H:%M", "%Y%m%d%H"]
)
def test_many_dates_of_one_layout_with_some_of_another(form):
    times = pd.date_range("1999-12-20", periods=400, freq="7h")
    texts = [*times.strftime(form), "3 March 2001", "notes", "2001-02-30 00:00"]
    expected = [*times, pd.Timestamp("2001-03-03"), pd.NaT, pd.NaT]
    np.testing.assert_array_equal(read_dates(texts, None, "")[0], pd.DatetimeIndex(expected))
