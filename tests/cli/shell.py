"""Run a command line in this process, in an empty folder."""

import shlex
import sys

import pytest

from condsim.cli import main


@pytest.fixture
def shell(tmp_path, monkeypatch, capsys):
    """A function from what follows `condsim` to the exit status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["condsim", *shlex.split(line)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run
