from dataclasses import replace

import numpy as np
import pytest
import shapely

import condsim
from condsim.study import climate, edits
from condsim.study.catchments import answer_catchment, answers, catchment_draws
from tests.study.network import BASIN, fitted_study, storm_study


def test_a_catchment_smaller_than_a_cell_of_the_map_gets_cells_of_its_own_and_counts_its_gauge():
    small = shapely.Point(692.3, 243.2).buffer(1)
    study = replace(fitted_study(), catchments={"Town": small}, settings={"catchment.threshold": 159})
    answer = answer_catchment(study, "Town")
    assert answer.statistics["cells"] > 200
    assert (answer.statistics["covered"], answer.caution) == (pytest.approx(1), "")
    assert answer.statistics["maximum"].min() >= 160 >= answer.statistics["minimum"].max()
    assert "The gauge inside it read 160 mm." in answer.details
    assert answer.details.endswith("some part of it was, 100%.")


def test_a_bound_inside_counts_on_its_own_side():
    study = replace(fitted_study(), **edits.set_observation(fitted_study(), "E", ">250"), draws=20)
    answer = answer_catchment(study, "Basin")
    assert answer.statistics["maximum"].min() >= 250
    assert "inside it with an exact value read 160 mm" in answer.details


def test_a_new_threshold_reuses_the_draws_and_a_new_value_does_not():
    study = fitted_study()
    draws = catchment_draws(study, "Basin")
    assert catchment_draws(replace(study, settings={"catchment.threshold": 5}), "Basin") is draws
    assert catchment_draws(replace(study, **edits.set_observation(study, "B", 99)), "Basin") is not draws


def test_the_return_period_of_a_point_like_catchment_is_that_of_its_gauge():
    margins, dot = condsim.margins_from_depths(60, 260), shapely.Point(692, 243).buffer(1e-3)
    study = replace(
        fitted_study(), margins=margins, model=condsim.BrownResnick(30, 1.5), catchments={"Dot": dot}
    )
    chance = 1 / margins.return_period(160)
    found = 1 / answer_catchment(study, "Dot").years[1]
    assert found == pytest.approx(chance, abs=4 * np.sqrt(chance * (1 - chance) / 2000))


def test_one_storm_has_a_volume_and_a_return_period():
    answer = answer_catchment(storm_study(), "Basin")
    assert answer.sentence.startswith("Basin: the storm of 15 Jul 2003 averaged about 1")
    assert answer.totals["volume"] == pytest.approx(answer.interval("mean")[1] * BASIN.area * 1e3)
    assert 10 < answer.years[0] <= answer.years[1] <= answer.years[2]


def test_a_catchment_in_the_wrong_place_is_explained_and_spares_the_others():
    study = replace(fitted_study(), catchments={"Lost": shapely.box(0, 0, 5, 5), "Basin": BASIN})
    assert "km from the nearest gauge" in answers(study)["Lost"]
    table = climate.design_rainfall(study, [10])
    assert "km from the nearest gauge" in table.loc["Lost", "problem"]
    assert table.loc["Basin", "lower"] < table.loc["Basin", "level"] < table.loc["Basin", "point_level"]
