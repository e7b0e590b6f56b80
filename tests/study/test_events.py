"""A year's maxima or one storm, with bounds and dates."""

from dataclasses import replace

import numpy as np
import pytest

import condsim
from condsim.simulation.simulation import all_draws
from condsim.study import edits
from condsim.study.rarity import rarity_words, station_rarity
from condsim.study.recommended import recommended_fit
from condsim.study.setup import empty_study, is_guess
from tests.study.network import FLOOD, daily_rain, fitted_study, guessed_study, storm_study


def test_a_day_becomes_one_storm_and_a_year_its_maxima_again():
    storm = storm_study()
    assert (storm.day, storm.year, storm.shows) == (FLOOD, None, "the storm of 15 Jul 2003")
    assert storm.event["value"].tolist() == daily_rain().loc[FLOOD].tolist()
    assert storm.simulation().one_storm
    assert storm.simulation().model == storm.storm_fit.storms != storm.model
    again = replace(storm, **edits.choose_year(storm, 1999))
    assert (again.shows, again.day, again.simulation().model) == ("the maxima of 1999", None, storm.model)


def test_a_model_set_by_hand_outranks_the_fit_to_the_wettest_days():
    typed = condsim.BrownResnick(7, 1)
    assert replace(storm_study(), model=typed).simulation().model == typed


def test_a_chosen_duration_is_named():
    study = replace(fitted_study(), records=fitted_study().records.assign_attrs(duration="3 days"))
    assert study.shows == "the 3-day maxima of 2003"


def test_a_day_needs_a_series():
    with pytest.raises(condsim.InputError, match="no daily or hourly series"):
        edits.choose_day(condsim.load_example("colorado"))


@pytest.mark.parametrize("make", [fitted_study, storm_study])
@pytest.mark.parametrize(
    ("text", "low", "high"), [(">150", 150, np.inf), ("<45", 0, 45), ("80–120", 80, 120)]
)
def test_a_typed_bound_holds_in_every_draw(make, text, low, high):
    study = replace(make(), **edits.set_observation(make(), "C", text))
    assert edits.observations(study.event)["C"] == text
    assert edits.event_problems(study) == []
    assert edits.covariate_columns(study.stations) == []
    field = all_draws(study.simulation_at(study.event.loc[["C"], ["x", "y"]]), 1)["field"]
    assert low <= field.min() < field.max() <= high
    for changes in (edits.set_observation(study, "C", "42"), edits.update_station(study, "C", {"value": 42})):
        assert changes["stations"].loc["C"].filter(["lower", "upper"]).isna().all()
    assert not {"lower", "upper"} & set(edits.choose_year(study, 1999)["stations"])


def test_dates_fix_the_storms_only_when_asked_and_only_for_recorded_values():
    study = fitted_study()
    assert (study.year, study.partition) == (2003, None)
    dated = replace(study, date_gap=1)
    assert not dated.same_simulation(study)
    storm = all_draws(dated.simulation(), 1)["storm"]
    assert (storm.sel(station=list("BE")) == storm.sel(station="A")).all()
    assert (storm.sel(station="F") != storm.sel(station="A")).all()
    assert replace(dated, **edits.set_observation(dated, "A", 100)).partition[0] is None


def test_rarity_names_the_rarest_gauge_and_the_years_rank():
    study = replace(fitted_study(), margins=condsim.margins_from_depths(60, 160))
    assert station_rarity(study)["B"] == pytest.approx(100)
    assert rarity_words(study).startswith(
        "Rarest at station B: 160 mm, a return period of about 100 years there."
    )
    assert "2003 ranks number 1 of 20 years" in rarity_words(study)
    bounded = replace(study, **edits.set_observation(study, "B", ">160"))
    assert ">160 mm, a return period of at least 100 years" in rarity_words(bounded)


def test_under_a_trend_the_event_is_judged_against_its_own_year():
    records = guessed_study().records
    study = replace(
        guessed_study(), records=records.assign(value=records["value"] * 1.04 ** (records["year"] - 2000))
    )
    study = replace(study, **recommended_fit(study, trend="year"))
    early, late = (replace(study, year=year) for year in (1992, 2009))
    assert (station_rarity(early) > station_rarity(late)).all()
    assert early.simulation().margins.year == 1992
    assert condsim.select_event(records, 1992).attrs["year"] == 1992


@pytest.mark.parametrize(
    ("depths", "options"), [((40, 100), {}), ((-12, -25), {"units": "°C", "minima": True})]
)
def test_margins_have_the_two_levels_that_they_were_made_from(depths, options):
    assert condsim.margins_from_depths(*depths, **options).return_level([2, 100]) == pytest.approx(depths)
    with pytest.raises(condsim.InputError, match="100-year level"):
        condsim.margins_from_depths(*depths[::-1], **options)


def test_an_empty_study_on_a_coast_masks_the_sea_unless_told_not_to():
    bergen = empty_study(5.3, 60.4, km=200)
    assert (bergen.margins.units, is_guess(bergen)) == ("mm", True)
    assert bergen.grid().mask[25, [0, -1]].tolist() == [False, True]
    assert replace(bergen, mask_sea=False).grid().mask is None
