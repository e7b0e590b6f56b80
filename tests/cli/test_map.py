"""`condsim map`, `levels` and `design`, and the call behind the first."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import xarray as xr

import condsim
from condsim.simulation.simulation import all_draws
from condsim.writing.study_file import study_from_bytes, study_to_bytes
from tests.cli.shell import shell as shell
from tests.study.network import CRS, GAUGES, fitted_study, write_files

RECORDS = f"daily.csv --stations stations.csv --crs {CRS} --units mm"
SMALL = "--cells 6 -n 40"


@pytest.fixture(autouse=True)
def files(shell):
    write_files(Path())
    Path("saved.condsim").write_bytes(study_to_bytes(fitted_study()))
    Path("storm.csv").write_text(
        "station,x,y,value\nA,680000,240000,>90\nB,692000,243000,60–80\nZ,700000,250000,0\n"
    )


def test_from_files_to_a_folder_in_which_every_file_says_what_it_shows(shell):
    status, out, _ = shell(f"map {RECORDS} --year 1999 --catchment basin.geojson {SMALL}")
    assert status == 0
    study = study_from_bytes(Path("maps_1999/study.condsim").read_bytes())
    assert (study.fit.settings["margins"], study.is_validated, study.validation.refitted) == (
        "pooled",
        True,
        True,
    )
    stored = xr.load_dataset("maps_1999/maps.nc")
    assert stored.trust.startswith("Model fitted to 20 years at 6 gauges. Validated")
    assert stored.trust in out
    assert "basin: the maxima of 1999 averaged about" in out
    with rasterio.open("maps_1999/maps.tif") as tif:
        assert (tif.tags()["shows"], tif.tags()["trust"]) == (stored.shows, stored.trust)
    for name in ("maps", "event_stations", "catchments"):
        assert pd.read_csv(f"maps_1999/{name}.csv").loc[0, ["shows", "trust"]].tolist() == [
            stored.shows,
            stored.trust,
        ]
    assert "the maxima of 1999" in Path("maps_1999/report.html").read_text().lower()
    assert {"return_levels.tif", "design_rainfall.csv", "maps.png"} < {
        p.name for p in Path("maps_1999").iterdir()
    }

    same = condsim.map_event(
        "daily.csv", "stations.csv", year=1999, crs=CRS, units="mm", cells=6, draws=40, validate=False
    )
    np.testing.assert_allclose(same.maps["quantile_50"], stored["quantile_50"])
    assert same.files == []


def test_a_raster_becomes_a_covariate_unasked():
    rows = "\n".join(
        " ".join(str(100 * ((3 * column + 5 * row) % 7)) for column in range(6)) for row in range(5)
    )
    Path("height.asc").write_text(
        f"ncols 6\nnrows 5\nxllcorner 665000\nyllcorner 225000\ncellsize 10000\n{rows}"
    )
    said = []
    study = condsim.map_event(
        "daily.csv",
        "stations.csv",
        rasters=["height.asc"],
        crs=CRS,
        cells=4,
        draws=8,
        validate=False,
        progress=said.append,
    ).study
    assert "height" in study.margins.covariates
    assert "height" in study.grid().covariates
    assert any(words.startswith("Note: height") for words in said)


def test_the_wettest_day_and_a_script_that_repeats_it(shell):
    assert shell(f"simulate saved.condsim --day wettest {SMALL} --also again.py")[0] == 0
    stored = xr.load_dataset("draws.nc")
    assert (stored.shows, stored.one_storm) == ("the storm of 15 Jul 2003", 1)
    assert "wettest days" in stored.trust
    script = {"__name__": "again"}
    exec(Path("again.py").read_text(), script)
    np.testing.assert_array_equal(all_draws(script["simulation"], 1)["field"], stored["field"])


def test_dates_reach_the_file_and_the_script(shell):
    assert shell(f"simulate saved.condsim --dates {SMALL} --also again.py")[0] == 0
    stored, script = xr.load_dataset("draws.nc"), {"__name__": "again"}
    assert (stored["n_storms"] == len(np.unique(stored["station_storm"]))).all()
    exec(Path("again.py").read_text(), script)
    np.testing.assert_array_equal(all_draws(script["simulation"], 1)["field"], stored["field"])


def test_a_storms_totals_with_bounds_and_the_records_model(shell):
    status, out, _ = shell(
        f"map saved.condsim --event storm.csv --crs {CRS} --one-storm --no-validate {SMALL}"
    )
    stored = xr.load_dataset("maps_event/maps.nc")
    assert (status, out[:17]) == (0 if stored.converged else 3, "Mapped one storm.")
    np.testing.assert_array_equal(stored["station_lower"][:2], [90, 60])
    assert pd.read_csv("maps_event/event_stations.csv", index_col=0).loc["B", "upper"] == 80


def test_two_depths_stand_in_for_records_and_the_answer_says_so(shell):
    status, out, _ = shell(f"map storm.csv --crs {CRS} --depths 40,100 --one-storm {SMALL}")
    assert status == (3 if "did not converge" in out else 0)
    assert "not fitted" in out


def test_many_catchments_share_the_maps_draws_and_still_count_their_gauges(shell):
    squares = {str(i): shapely.box(690 - i / 10, 241, 694, 245) for i in range(21)}
    Path("many.condsim").write_bytes(study_to_bytes(replace(fitted_study(), catchments=squares)))
    assert shell(f"simulate many.condsim {SMALL} --also catchment-draws=each.csv")[0] == 0
    table = pd.read_csv("each.csv")
    assert (len(table), table["maximum"].min()) == (21 * 40, 160)


def test_levels_at_places_and_on_the_grid_are_the_librarys(shell):
    study = fitted_study()
    assert shell("levels saved.condsim --years 10,100 --at B --at 8.6,47.4 -o levels.csv")[0] == 0
    table = pd.read_csv("levels.csv", index_col=0)
    expected = condsim.return_levels(study.fit, GAUGES.loc[["B"]], [10, 100])
    np.testing.assert_allclose(table.loc["B", "upper"], expected["upper"][:, 0])
    assert table.loc["8.6,47.4", "lon"].tolist() == pytest.approx([8.6, 8.6])
    assert shell("levels saved.condsim --years 100 --level 0.5 -o levels.nc")[0] == 0
    expected = condsim.return_levels(study.fit, study.grid(), [100], 0.5)
    np.testing.assert_allclose(xr.load_dataset("levels.nc")["level_100_lower"], expected["lower"][0])
    condsim.write_model(study.fit, "model.json")
    assert f"{table['estimate'].iloc[-1]:.0f} (" in shell("levels model.json --at 8.6,47.4")[1]


def test_design_storms_have_the_depth_of_the_table(shell):
    study = replace(fitted_study(), catchments={"Basin": fitted_study().catchments["Basin"]})
    Path("one.condsim").write_bytes(study_to_bytes(study))
    status, out, _ = shell("design one.condsim --years 50 --storms 50 -n 3")
    assert (status, "probably err high" in out) == (0, True)
    level = pd.read_csv("design/design_rainfall.csv")["level"].item()
    storms = xr.load_dataset("design/storms_1_basin.nc")
    np.testing.assert_allclose((storms["field"] * storms["weight"]).sum(["x", "y"]), level, rtol=0.01)
    assert storms.trust.startswith("Model fitted")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"map storm.csv --crs {CRS}", "a fit needs several years"),
        ("map saved.condsim --year 1999 --day wettest", "the year or the day"),
        ("map saved.condsim --day 1950-01-01", "1950"),
        ("map saved.condsim --one-storm", "not one storm"),
        ("map saved.condsim -o storm.csv", "is a file"),
        (f"map storm.csv --crs {CRS} --depths 100,40", "must be above"),
        (f"map storm.csv --crs {CRS} --depths 40,100 --dates", "no dates"),
        ("simulate saved.condsim --also joint-chances=j.csv", "needs 2 to 10 catchments"),
        ("simulate saved.condsim --also gauges=g.csv", "no table gauges"),
        ("simulate saved.condsim --return-period 1", "longer than 1 year"),
        ("levels saved.condsim --at 47.4,108.6", "longitude and a latitude"),
        ("levels saved.condsim --year 2050", "Add --trend"),
        ("design saved.condsim --at B", "--storms"),
    ],
)
def test_an_error_comes_before_the_work(shell, line, message):
    before = set(Path().iterdir())
    status, out, err = shell(line)
    assert (status, out, set(Path().iterdir())) == (1, "", before)
    assert message in err.splitlines()[-1]
