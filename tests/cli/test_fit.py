from functools import partial

import pytest

import condsim
from condsim.core import optimiser
from condsim.inference import likelihood
from tests.cli.fit_commands import run as run
from tests.inference.records import changed, simulated, write_csv


def test_writes_the_fit_that_the_library_makes(run):
    status, printed = run("fit")
    records = condsim.read_records("maxima.csv", stations="stations.csv", crs="EPSG:21781")
    saved, fit = condsim.read_model("model.json"), condsim.fit(records)
    assert (status, saved.model, saved.margins, saved.crs) == (0, fit.model, fit.margins, "EPSG:21781")
    assert str(fit) in printed


def test_options_reach_the_fit(run):
    options = "--model Schlather --correlation cauchy --nugget --fix smooth=1"
    options += " --loc x,Altitude(m) --scale 1 --cutoff 90"
    assert run("fit", *options.split(), "-o", "other.json")[0] == 0
    fit = condsim.read_model("other.json")
    assert fit.label == "Schlather, Cauchy, nugget, smooth = 1"
    assert [fit.settings[name] for name in ("loc", "scale", "cutoff")] == [["x", "altitude"], [], 90]


def test_several_models_are_ranked_and_the_best_is_kept(run):
    _, printed = run("fit", "--model", "all", "--margins", "ranks")
    ranked = [line.split()[0] for line in printed.splitlines()[1:5]]
    assert sorted(ranked) == ["Brown–Resnick", "Extremal-t", "Geometric", "Schlather"]
    assert condsim.read_model("model.json").label.split()[0] == ranked[0]


def test_names_a_station_that_the_margins_miss(run, tmp_path):
    records = simulated(stations=8, years=30)
    write_csv(changed(records, "S3", records.value.sel(station="S3") + 30), tmp_path)
    assert "S3: The record runs higher" in run("fit")[1]


def test_a_fit_that_did_not_converge_has_its_own_status(run, monkeypatch):
    monkeypatch.setattr(likelihood, "maximise", partial(optimiser.maximise, iterations=1))
    status, printed = run("fit")
    assert status == 3
    assert "did not converge" in printed
    assert not condsim.read_model("model.json").converged


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--fix smooth", "NAME=NUMBER"),
        ("--model smith", "Unknown model"),
        ("--model ,", "no model to fit"),
        ("--loc height", "'height'"),
        ("--loc lon,lat", "Use x and y"),
        ("-o maxima.csv", "would be overwritten"),
        ("-o nowhere/model.json", "folder that exists"),
    ],
)
def test_bad_options_are_named_and_nothing_is_written(run, tmp_path, options, message):
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    status, printed = run("fit", *options.split())
    assert status == 1
    assert message in printed
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_pooled_margins_follow_a_yearly_covariate_from_a_file(run, tmp_path):
    (tmp_path / "warming.csv").write_text(
        "Year;Anomaly\n" + "".join(f"{y};0,{y - 1900}\n" for y in range(1950, 2000))
    )
    _, printed = run("fit", "--margins", "pooled", "--trend", str(tmp_path / "warming.csv"))
    assert "for each unit of warming" in printed and "help" in printed
    assert condsim.read_model("model.json").trend.values["1960"] == 0.6
