import json
import sys

import pytest

from condsim.cli import main
from tests.reading.records.samples import DAILY, MAXIMA, STATIONS


@pytest.fixture
def inspect(tmp_path, monkeypatch, capsys):
    (tmp_path / "maxima.csv").write_text(MAXIMA.to_csv(index_label="year"))
    (tmp_path / "stations.csv").write_text(STATIONS, encoding="utf-8")
    (tmp_path / "metres.csv").write_text("id,x,y\na,661130,233825\nb,693810,273070\n")
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["condsim", "inspect", *arguments])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return run


def test_the_report(inspect):
    status, out, err = inspect("maxima.csv", "stations.csv")
    assert (status, err) == (0, "")
    assert all(line in out for line in ("Stations: 3", "Years: 1991 to 2002", "36 values", "Assumed:"))


def test_a_duration_and_the_wettest_days(inspect, tmp_path):
    (tmp_path / "daily.csv").write_text(DAILY.to_csv(index_label="date"))
    means = DAILY.rolling(3).sum().mean(axis=1)
    arguments = "daily.csv", "stations.csv", "--duration", "3d", "--days", "2"
    assert all(
        words in inspect(*arguments)[1] for words in ("Duration: 3 days", f"{means.idxmax():%Y-%m-%d}")
    )
    first, _ = json.loads(inspect(*arguments, "--json")[1])["days"]
    assert (first["date"], first["mean"]) == (f"{means.idxmax():%Y-%m-%d}", pytest.approx(means.max()))
    assert "hold no days" in inspect("maxima.csv", "--days", "2")[2]


def test_json(inspect):
    report = json.loads(inspect("maxima.csv", "--stations", "stations.csv", "--json", "--units", "mm")[1])
    assert [report[key] for key in ("format_version", "values", "units", "error")] == [1, 36, "mm", None]
    assert report["largest"] == MAXIMA.max().max()


@pytest.mark.parametrize(("file", "words"), [("metres.csv", "--crs"), ("absent.csv", "no file absent.csv")])
def test_an_error_is_one_line(inspect, file, words):
    status, out, err = inspect(file)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert words in err


def test_json_names_the_option_that_is_needed(inspect):
    status, out, _ = inspect("metres.csv", "--json")
    assert (status, json.loads(out)["error"]["option"]) == (1, "crs")
    assert inspect("metres.csv", "--crs", "EPSG:21781")[0] == 0
