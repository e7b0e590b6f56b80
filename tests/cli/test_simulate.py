import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

import condsim
from condsim.writing.study_file import study_to_bytes
from tests.cli.shell import shell as shell
from tests.writing.exports.runs import finished, small_study

MODEL = "--model brown-resnick --range 25 --smooth 1"
EVENT = f"simulate event.csv --crs EPSG:21781 {MODEL} --loc 30 --scale 10 --cells 12 -n 50"
RECORDS = "simulate maxima.csv --stations stations.csv --crs EPSG:21781 --cells 6 -n 50"


@pytest.fixture(autouse=True)
def files(shell):
    rows = ["A,681000,241000,40", "B,695000,253000,75", "C,701000,245000,52"]
    Path("event.csv").write_text("\n".join(["station,x,y,value", *rows]))
    Path("stations.csv").write_text("\n".join(["station,x,y", *(row[:-3] for row in rows)]))
    Path("maxima.csv").write_text("year,A,B,C\n1999,31,32,33\n2000,40,75,52\n2001,35,,37\n")
    Path("dem.asc").write_text(
        "ncols 2\nnrows 2\nxllcorner 6e5\nyllcorner 2e5\ncellsize 1e5\n500 500\n500 500"
    )
    margins = condsim.GEV({"intercept": -38, "x": 0.1}, 10, 0.1, "mm")
    condsim.write_model(condsim.Fit.by_hand(condsim.Schlather(50, 1), margins, "EPSG:21781"), "model.json")


def test_flags_give_the_draws_of_the_library(shell):
    study = small_study()
    Path("region.geojson").write_text(
        shapely.to_geojson(shapely.transform(study.region, lambda km: 1000 * km))
    )
    status, out, err = shell(
        f"{EVENT} --loc 25,height=0.01 --shape 0.1 --units mm --raster dem.asc --region region.geojson "
        "-n 150 --seed 5 --workers 2"
    )
    assert (status, out.splitlines()[-1], err.strip().splitlines()[-1]) == (
        0,
        "Wrote draws.nc",
        "150 of 150 draws",
    )
    np.testing.assert_allclose(
        xr.load_dataset("draws.nc")["field"], finished(study).draws["field"], rtol=1e-4
    )
    assert not list(Path().glob("*draws.nc.*"))


def test_a_year_of_records_with_a_model_file_and_one_parameter_changed(shell):
    assert shell(f"{RECORDS} --year 2001 --smooth 0.5 --summaries-only --levels 0.1,0.9")[0] == 0
    saved = xr.load_dataset("draws.nc")
    assert saved["station_value"].swap_dims(station="station_id").to_series().to_dict() == {"A": 35, "C": 37}
    assert json.loads(saved.model) == condsim.Schlather(50, 0.5).to_dict()
    assert "field" not in saved
    assert "quantile_10" in saved


def test_stations_in_another_crs_move_to_the_models(shell):
    Path("other.csv").write_text(
        "station,x,y,value\nA,2681000,1241000,40\nB,2695000,1253000,75\nC,2701000,1245000,52"
    )
    assert shell("simulate other.csv --crs EPSG:2056 --cells 4 -n 9 --near C --within 11")[0] == 0
    np.testing.assert_allclose(xr.load_dataset("draws.nc")["station_x"], [695000, 701000], atol=3)


def test_a_saved_study_and_the_other_formats(shell):
    Path("saved.condsim").write_bytes(study_to_bytes(study := small_study()))
    starts = {
        "m.tif": b"II*",
        "m.csv": b"\xef\xbb\xbfx_km",
        "m.png": b"\x89PNG",
        "m.html": b"<!",
        "m.py": b'"""',
    }
    assert shell("simulate saved.condsim" + "".join(f" --also {name}" for name in starts))[0] == 0
    np.testing.assert_array_equal(xr.load_dataset("draws.nc")["field"], finished(study).draws["field"])
    assert all(Path(name).read_bytes().lstrip().startswith(start) for name, start in starts.items())


def test_chance_maps_and_every_table_of_the_page(shell):
    Path("basin.geojson").write_text(shapely.to_geojson(shapely.box(685e3, 243e3, 695e3, 250e3)))
    tables = ["stations", "storms", "catchments", "catchment-draws"]
    also = "".join(f" --also {table}={table}.csv" for table in tables)
    line = f"{EVENT} --threshold 50 --return-period 20 --catchment basin.geojson --also maps.csv{also}"
    assert shell(line)[0] == 0
    field, maps = xr.load_dataset("draws.nc")["field"], pd.read_csv("maps.csv")
    np.testing.assert_allclose(maps["chance_of_value"], (field > 50).mean("draw").to_numpy().ravel())
    assert "chance_of_return_level" in maps
    assert [len(pd.read_csv(f"{table}.csv")) for table in tables] == [3, 150, 20, 50]


def test_an_absurd_value_is_warned_of_as_in_python(shell):
    Path("event.csv").write_text(Path("event.csv").read_text().replace(",75", ",400"))
    with pytest.warns(condsim.DataWarning, match="Station B: by the margins") as caught:
        condsim.Simulation(
            condsim.BrownResnick(25, 1),
            [[0, 0]],
            pd.DataFrame({"x": 1, "y": 1}, ["B"]),
            [400],
            margins=condsim.GEV(30, 10),
        )
    assert f"Check: {caught[0].message}" in shell(EVENT)[2]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (RECORDS, "--year; the most severe is 2000"),
        (f"{RECORDS} --year 1900", "do not hold the year 1900"),
        (f"{RECORDS} --year 2000 --minima", "Leave out --minima"),
        (f"{RECORDS} --year 2000 --model absent.json", "no model file absent.json"),
        ("simulate stations.csv --crs EPSG:21781", "no values"),
        (f"simulate event.csv --crs EPSG:21781 {MODEL}", "Give the margins too"),
        (f"{EVENT} --model extremal-t", "needs --dof"),
        (f"{EVENT} --dof 3", "has no dof"),
        (f"{EVENT} --smooth 3", "smooth is 3"),
        (f"{EVENT} --loc 22,9", "--loc 22,9 is not understood"),
        (f"{EVENT} --loc 30,height=0.1", "--raster height=FILE"),
        (f"{EVENT} --shape -1", "Station A has the value 40"),
        (f"{EVENT} --extent 1,2,3", "WEST,SOUTH,EAST,NORTH"),
        (f"{EVENT} --near Z --within 5", "a station's id"),
        (f"{EVENT} --only A,Z", "no station Z"),
        (f"{EVENT} --only A --near A --within 5", "Give one of them"),
        (f"{EVENT} --levels 5,95", "between 0 and 1"),
        (f"{EVENT} --cells 5000", "past the limit"),
        (f"{EVENT} --workers 0", "workers"),
        (f"{EVENT} --also maps.jpg", "of no known kind"),
        (f"{EVENT} -o maps.tif", "use --also maps.tif"),
        (f"{EVENT} -o event.csv", "one of the inputs"),
        (f"{EVENT} -o absent/draws.nc", "a folder that exists"),
    ],
)
def test_an_error_is_one_line_and_leaves_nothing_behind(shell, line, message):
    before = set(Path().iterdir())
    status, out, err = shell(line)
    assert (status, out, set(Path().iterdir())) == (1, "", before)
    assert err.splitlines()[-1].startswith("Error: ")
    assert message in err.splitlines()[-1]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGINT", pytest.param("SIGTERM", marks=pytest.mark.slow)])
def test_an_interrupted_process_resumes_from_its_finished_batches(shell, name):
    line, folder = f"{EVENT} -n 5000 --workers 1 --method augmented", Path("draws.nc.batches")
    assert shell(f"{line} -o whole.nc --no-checkpoint")[0] == 0
    Path("draws.nc").write_text("an earlier result")
    # A shell's background job ignores SIGINT, and its children would inherit that.
    start = "import signal, condsim.cli; signal.signal(2, signal.default_int_handler); condsim.cli.main()"
    with subprocess.Popen([sys.executable, "-c", start, *line.split()], stderr=subprocess.PIPE) as process:
        while process.poll() is None and not (folder / "batch-2.npz").exists():
            time.sleep(0.002)
        process.send_signal(getattr(signal, name))
        said = process.communicate()[1].decode()
    assert Path("draws.nc").read_text() == "an earlier result"
    assert name == "SIGKILL" or (process.returncode == 130 and "Repeat the command to resume" in said)

    assert "another run" in shell(f"{line} --seed 2")[2]
    # A mark in a saved batch shows that it is read back, and not drawn again.
    first = dict(np.load(folder / "batch-0.npz"))
    first["field"][0, 0] = 12345
    np.savez(folder / "batch-0.npz", **first)
    assert shell(line)[0] == 0
    expected = xr.load_dataset("whole.nc")["field"]
    expected[0, 0, 0] = 12345
    np.testing.assert_array_equal(xr.load_dataset("draws.nc")["field"], expected)
    assert not list(Path().glob("*draws.nc.*"))


@pytest.mark.slow
def test_a_dask_scheduler_gives_the_same_draws(shell):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        assert shell(f"{EVENT} -o dask.nc --scheduler {cluster.scheduler_address}")[0] == 0
    assert shell(EVENT)[0] == 0
    assert xr.load_dataset("dask.nc").equals(xr.load_dataset("draws.nc"))


def test_an_event_in_a_column_of_unusual_name_is_asked_for(shell):
    Path("event.csv").write_text(Path("event.csv").read_text().replace("value", "burst"))
    status, _, err = shell(EVENT)
    assert status == 1
    assert "(--value-column), for example to 'burst'" in err
    assert shell(f"{EVENT} --value-column burst")[0] == 0


@pytest.mark.parametrize("near", ["7", "0007", "zuerich"])
def test_a_station_is_found_by_another_spelling_or_its_name(shell, near):
    Path("event.csv").write_text("id,name,x,y,value\n007,Zurich,681000,241000,40\n8,Uster,695000,245000,75")
    assert shell(f"{EVENT} --near {near} --within 5")[0] == 0
    assert xr.load_dataset("draws.nc")["station_id"].values.tolist() == ["007"]


def test_listed_stations_and_one_layer_of_a_geopackage(shell):
    for name, east in {"small": 690e3, "large": 710e3}.items():
        area = gpd.GeoSeries([shapely.box(680e3, 240e3, east, 250e3)], crs=21781)
        area.to_file("areas.gpkg", layer=name)
    assert "(--layer), for example to" in shell(f"{EVENT} --region areas.gpkg")[2]
    assert shell(f"{EVENT} --region areas.gpkg --layer small --only A,c")[0] == 0
    saved = xr.load_dataset("draws.nc")
    assert saved["station_id"].values.tolist() == ["A", "C"]
    assert 685e3 < saved["x"].max() < 691e3
