import datetime

import numpy as np
import pandas as pd
import pytest

from condsim import InputError, partition_from_dates

TEXT = ["2013-09-13", "2013-09-11T23:00", None, "2013-09-12", "2013-09-15", "2013-09-11"]
TIMES = pd.to_datetime(TEXT, format="ISO8601")


@pytest.mark.parametrize(
    "dates",
    [
        TEXT,
        TIMES,
        TIMES.to_numpy(),
        pd.Series(TIMES.tz_localize("America/Denver"), list("abcdef")),
        [None if pd.isna(time) else datetime.date(2013, 9, time.day) for time in TIMES],
        [13, 11.9, np.nan, 12, 15, 11],
    ],
)
def test_days_in_a_row_are_one_storm_unless_told_otherwise(dates):
    assert partition_from_dates(dates).tolist() == [0, 0, None, 0, 1, 0]
    assert partition_from_dates(dates, gap=0).tolist() == [2, 0, None, 1, 3, 0]
    assert partition_from_dates(dates, gap=2).tolist() == [0, 0, None, 0, 0, 0]


def test_no_date_gives_no_storm_and_an_ambiguous_one_is_refused():
    assert partition_from_dates([None, ""]).tolist() == [None, None]
    with pytest.raises(InputError, match="'03/04/2013' is not a date"):
        partition_from_dates(["2013-04-03", "03/04/2013"])
