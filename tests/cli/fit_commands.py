"""A fixture for the commands that read records."""

import sys

import pytest

from condsim.cli import main
from tests.inference.records import simulated, write_csv


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command beside maxima.csv and stations.csv; gives its exit status and all it printed."""
    monkeypatch.chdir(tmp_path)
    write_csv(simulated(stations=8, years=30), tmp_path)

    def run(command, *options):
        files = ["maxima.csv", "--stations", "stations.csv", "--crs", "EPSG:21781"]
        monkeypatch.setattr(sys, "argv", ["condsim", command, *files, *options])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, "".join(capsys.readouterr())

    return run
