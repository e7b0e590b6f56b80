import signal

import pandas as pd
import pytest
from rich.progress import Progress

import condsim
from tests.cli.fit_commands import run as run
from tests.inference.records import TRUE_MODEL

QUICK = ["--years", "1950-1951,1960", "--folds", "2", "-n", "40"]


@pytest.fixture(autouse=True)
def _fitted(run):
    run("fit")


def test_reports_and_saves_the_librarys_validation(run):
    status, printed = run("validate", *QUICK, "--seed", "3", "-o", "predictions.csv")
    records = condsim.read_records("maxima.csv", stations="stations.csv", crs="EPSG:21781")
    fit = condsim.read_model("model.json")
    result = condsim.cross_validate(
        records, fit.model, fit.margins, years=[1950, 1951, 1960], folds=2, n=40, seed=3
    )
    assert status == 0
    assert str(result) in printed
    pd.testing.assert_frame_equal(pd.read_csv("predictions.csv"), result.predictions, check_dtype=False)


def test_given_stations_predict_the_rest_with_a_new_fit(run):
    assert run("validate", *QUICK, "--given", "S0,S1,S2,S3,S4", "--refit", "-o", "rest.csv")[0] == 0
    assert set(pd.read_csv("rest.csv")["station"]) == {"S5", "S6", "S7"}


def test_a_scheduler_gives_the_same_scores(run):
    distributed = pytest.importorskip("distributed")
    here = run("validate", *QUICK)
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        there = run("validate", *QUICK, "--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks >= 6
    assert there == here


def test_ctrl_c_keeps_the_finished_years(run, monkeypatch):
    def update(bar, task, completed, total):
        if completed == 3:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Progress, "update", update)
    status, printed = run("validate", *QUICK, "-o", "some.csv")
    assert status == 130
    assert "Stopped early" in printed
    assert set(pd.read_csv("some.csv")["year"]) == {1950}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--model absent.json", "no model file"),
        ("--model typed.json --refit", "was not fitted"),
        ("--years 19x0", "not understood"),
        ("--years 1800", "no year 1800"),
        ("--given Z", "no station Z"),
        ("-o model.json", "would be overwritten"),
    ],
)
def test_bad_options_are_named(run, options, message):
    condsim.write_model(condsim.Fit.by_hand(TRUE_MODEL, condsim.GEV(30, 10)), "typed.json")
    status, printed = run("validate", *options.split())
    assert status == 1
    assert message in printed
