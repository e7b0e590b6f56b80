"""The Storms, Catchment and Export views without a browser, on studies out of the ordinary."""

import io
import time
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

import condsim
from condsim.dashboard.state import State
from condsim.dashboard.views.catchment.view import CatchmentView
from condsim.dashboard.views.export.view import RESULTS, ExportView, parse_levels
from condsim.dashboard.views.storms import charts, dates, maps
from condsim.dashboard.views.storms.view import StormsView
from condsim.writing.exports import formats
from tests.browser.made_up import made_up_study

BASIN = {"Basin": shapely.box(670, 230, 700, 255)}


def settled(view):
    """The view's text, once all its work is done."""
    state = view.state
    while view.read() is not None and (state.running or state.jobs.long):
        time.sleep(0.02)
        state.tick()
    assert state.message is None and not state.problem
    return view.read()


def shown(kind, study):
    view = kind(State(study))
    view.state.simulate()
    settled(view)
    return view


def opened(view, kind):
    view.lazy[kind].render()
    return view.lazy[kind].part


def exported(view, kind):
    written = []
    view.state.send_file = lambda name, file: (file.seek(0), written.append(file.read()))
    view._buttons[kind].handle()
    settled(view)
    return io.BytesIO(written[0])


def test_one_station_has_no_groupings_to_compare():
    view = shown(StormsView, made_up_study(1, draws=20))
    assert view.read().startswith("One station has one storm") and "Which stations" not in view.read()
    assert "the stations' 1 storm made" in opened(view, maps.OneDraw)._finding.text


def test_one_storm_has_no_storms_to_count():
    assert shown(StormsView, made_up_study(4, draws=5, one_storm=True)).read().startswith("This is one storm")


def test_dates_that_are_conditioned_on_are_not_called_a_check():
    view = shown(StormsView, made_up_study(6, draws=20, date_gap=1))
    assert "from 2 storms (100%)" in view.read() and "fair check" not in view.read()
    assert "keeps to them" in opened(view, dates.Dates)._verdict.text


def test_stations_at_one_place_share_their_storm_and_the_chosen_grouping_is_mapped():
    study = made_up_study(4, draws=100)
    study.stations.loc["twin"] = study.stations.loc["S2"]
    view = shown(StormsView, study)
    companions, grouping = opened(view, maps.Companions), opened(view, maps.Grouping)
    companions._choice.handle("twin")
    assert companions._map.stations.data_source.data["value"][1] == "100%"
    for option in grouping._choice.options:
        grouping._choice.handle(option)
        assert f" {len(grouping._members.rows)} storm" in option


@pytest.mark.slow
def test_four_hundred_stations():
    view = shown(StormsView, made_up_study(400, draws=20))
    assert opened(view, maps.Grouping)._members.rows["Stations"].sum() == 400
    assert opened(view, charts.Pairs)._chart.render() and view.state.message is None


def test_minima_are_answered_from_below():
    study = made_up_study(4, draws=20, catchments=BASIN)
    study.stations["value"] *= -1
    study = replace(study, margins=replace(study.margins, units="°C", minima=True))
    text = settled(CatchmentView(State(study)))
    assert all(
        words in text for words in ("the minima of 2000 averaged about -", "Lowest point (°C)", "Area below")
    )
    assert "rainfall" not in text


def test_a_catchment_off_the_map_needs_no_run_and_follows_each_edit():
    study = made_up_study(4, draws=20, extent=(700.0, 220.0, 720.0, 270.0), catchments=BASIN)
    view = CatchmentView(State(study))
    before = settled(view)
    assert "Basin: the maxima" in before and "Reduction factor" in before and view.state.run is None
    view.state.edit(stations=study.stations.assign(value=2 * study.stations["value"]))
    assert settled(view) != before
    view.state.undo()
    assert settled(view) == before


def test_a_catchment_without_values_says_what_is_missing():
    study = made_up_study(3, catchments=BASIN, year=None)
    text = settled(CatchmentView(State(replace(study, stations=study.stations.assign(value=np.nan)))))
    assert "value" in text and "averaged" not in text and "nan" not in text


def test_stale_results_are_exported_with_the_inputs_that_made_them():
    view = shown(ExportView, made_up_study(4, draws=20))
    view.state.update(seed=5, stations=view.state.study.stations[:2], catchments=BASIN)
    assert "without your changes" in view.read()
    assert xr.load_dataset(exported(view, formats.NETCDF)).attrs["seed"] == 1
    for table, count in {"Stations": 4, "Storms": 80, "Catchment draws": 20, "Design rainfall": 9}.items():
        view._table.handle(table)
        assert len(pd.read_csv(exported(view, formats.CSV))) == count


def test_a_masked_plane_without_units_exports_in_every_format():
    study = replace(made_up_study(1, draws=5), crs=None, records=None, margins=condsim.UnitFrechet())
    view = shown(ExportView, replace(study, region=shapely.Point(690, 240).buffer(20)))
    view._years.handle("10")
    starts = [b"<!", b"\x89PNG", b"II", b"II", b"\xef\xbb\xbfx_km", b"\x89HDF", b'"""']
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
