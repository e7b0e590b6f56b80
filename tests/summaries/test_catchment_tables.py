import numpy as np
import pytest
import shapely
import xarray as xr

from condsim import InputError
from condsim.summaries.catchment_answer import answer_for
from condsim.summaries.catchment_tables import catchment_table, draws_table

FIELD = np.arange(3.0)[:, None, None] * 10 + [[0, 1], [2, 3]]
DRAWS = xr.Dataset(
    {"field": (("draw", "y", "x"), FIELD)}, {"x": [0.5, 1.5], "y": [0.5, 1.5]}, {"units": "mm"}
)
ANSWERS = {
    "away": "It is outside the grid.",
    "south": answer_for(DRAWS, "south", shapely.box(0, 0, 2, 1), 10.5, False),
}


def test_quantiles_come_with_units_and_a_catchment_off_the_map_is_explained():
    table = catchment_table(ANSWERS, [0.5])
    south = table.loc["south"].set_index("statistic")
    assert south.loc[["mean", "maximum", "share_above"], "value"].tolist() == [10.5, 11, 0.5]
    assert south.loc[["mean", "share_above"], "units"].tolist() == ["mm", "share of the area"]
    assert south.loc["chance_mean_above", "value"] == pytest.approx(1 / 3)
    assert "outside the grid" in table.loc["away", "problem"]


def test_every_draw_has_a_row():
    table = draws_table(ANSWERS).loc["south"]
    assert table[["draw", "mean", "share_above"]].to_numpy().tolist() == [
        [1, 0.5, 0],
        [2, 10.5, 0.5],
        [3, 20.5, 1],
    ]


def test_without_a_catchment_there_is_no_table():
    with pytest.raises(InputError, match="Draw or upload"):
        draws_table({})
