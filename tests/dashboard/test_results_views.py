"""The Storms, Catchment and Export views without a browser, on studies out of the ordinary."""

import io
from dataclasses import replace

import pandas as pd
import pytest
import shapely
import xarray as xr

import condsim
from condsim.dashboard.state import State
from condsim.dashboard.views.catchment.view import CatchmentView
from condsim.dashboard.views.export.map_options import parse_levels
from condsim.dashboard.views.export.view import RESULTS, ExportView, file_name
from condsim.dashboard.views.storms.view import StormsView
from condsim.writing.exports import formats
from tests.browser.results import made_up_study

BASIN = {"Basin": shapely.box(670, 230, 700, 255)}


def finish(state):
    state.run.wait()
    state.tick()
    assert state.message is None


def shown(kind, study):
    state = State(study)
    view = kind(state)
    view.show()
    state.simulate()
    finish(state)
    return view


def exported(view, kind):
    written = []
    view.downloads.send = lambda name, file, on_sent: (file.seek(0), written.append(file.read()), on_sent())
    view.state.jobs.start = lambda work, on_done, on_tick: on_done(work(None))
    view.buttons[kind].clicks += 1
    assert view.state.message is None
    return io.BytesIO(written[0])


def test_one_station_has_no_groupings_to_compare():
    view = shown(StormsView, made_up_study(1, draws=20))
    assert view.headline.text.startswith("One station has one storm")
    assert not any(row.visible for row in view.comparisons)
    assert "the stations' 1 storm made" in view.draw.finding.text


def test_stations_at_one_place_share_their_storm_and_the_chosen_grouping_is_mapped():
    study = made_up_study(4, draws=100)
    study.stations.loc["twin"] = study.stations.loc["S2"]
    view = shown(StormsView, study)
    view.companions.choice.value = "twin"
    assert "100%" in view.companions.map.stations.data_source.data["value"][1]
    for option in view.partition.choice.options:
        view.partition.choice.value = option
        assert f": {len(view.partition.members.rows)} storm" in option


@pytest.mark.slow
def test_four_hundred_stations():
    view = shown(StormsView, made_up_study(400, draws=20))
    assert view.pairs.source.data["image"][0].shape == (400, 400)
    assert view.partition.members.rows["Stations"].sum() == 400


def test_minima_are_answered_from_below():
    study = made_up_study(4, draws=20, catchments=BASIN)
    study.stations["value"] *= -1
    study = replace(study, margins=replace(study.margins, units="°C", minima=True))
    view = shown(CatchmentView, study)
    assert "the year's minimum averaged about -" in view.answer.sentence.text
    assert view.answer.table.rows[""].str.startswith(("Areal minimum", "Area below")).sum() == 2
    assert "rainfall" not in view.reminder.text


def test_a_catchment_half_off_the_map_says_so_and_can_be_mapped_whole():
    study = made_up_study(4, draws=20, extent=(685.0, 220.0, 720.0, 270.0), catchments=BASIN)
    view = shown(CatchmentView, study)
    assert "Only 50% of 'Basin'" in view.problem.text
    view.refit.clicks += 1
    finish(view.state)
    assert (view.problem.text, view.refit.visible) == ("", False)
    view.state.undo()
    assert view.state.study.extent == study.extent


def test_stale_results_are_exported_with_the_inputs_that_made_them():
    view = shown(ExportView, made_up_study(4, draws=20))
    view.state.update(seed=5, stations=view.state.study.stations[:2], catchments=BASIN)
    assert "without your changes" in view.status.text
    assert xr.load_dataset(exported(view, formats.NETCDF)).attrs["seed"] == 1
    rows = {"Maps": view.state.run.draws()["field"][0].size, "Stations": 4, "Storms": 80, "Catchments": 15}
    for table, count in (rows | {"Catchment draws": 20}).items():
        view.table.value = table
        assert len(pd.read_csv(exported(view, formats.CSV))) == count


def test_a_masked_plane_without_units_exports_in_every_format():
    study = replace(made_up_study(1, draws=5), crs=None, records=None, margins=condsim.UnitFrechet())
    study = replace(study, region=shapely.Point(690, 240).buffer(20))
    view = shown(ExportView, study)
    view.options.years.value = 10
    starts = [b"<!", b"\x89PNG", b"II", b"\xef\xbb\xbfx_km", b"\x89HDF", b'"""']
    for kind, start in zip(RESULTS, starts, strict=True):
        assert exported(view, kind).read().startswith(start)


@pytest.mark.parametrize(
    "text", ["2.5, 50, 97.5", "97.5,2.5,50", "2,5; 50; 97,5", "2,5% 50% 97,5%", "2,5, 50, 97,5"]
)
def test_levels_as_people_type_them(text):
    assert parse_levels(text) == (0.025, 0.5, 0.975)


@pytest.mark.parametrize("text", ["", "0, 50", "50, 100", "half"])
def test_impossible_levels_are_refused(text):
    with pytest.raises(condsim.InputError, match="Quantiles"):
        parse_levels(text)


def test_file_names_are_plain():
    assert file_name("../Zürich: 2000?", "Catchment draws") == "zürich_2000_catchment_draws"
    assert file_name("***") == "study"
