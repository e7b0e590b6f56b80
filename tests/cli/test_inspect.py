import json
import sys

import pytest

from condsim.cli import main
from tests.reading.records.samples import MAXIMA, STATIONS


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
