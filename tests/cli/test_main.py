from pathlib import Path

import pytest

import condsim
from tests.cli.shell import shell as shell


def test_no_arguments_list_the_commands(shell):
    status, out, _ = shell("")
    assert status == 0
    assert all(command in out for command in ("inspect", "fit", "simulate", "validate", "examples", "serve"))


@pytest.mark.parametrize(
    ("line", "words"),
    [("fit --bogus", "--bogus"), ("simulate a.csv -n many", "--draws"), ("fit", "Missing"), ("fot", "fot")],
)
def test_a_usage_error_is_one_line(shell, line, words):
    status, out, err = shell(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err
    assert "--help" in err


@pytest.mark.parametrize(
    ("line", "remedy"),
    [("fit maxima.csv", "--stations"), ("inspect dem.asc", "--raster"), ("inspect model.json", "--model")],
)
def test_a_file_in_the_wrong_place_is_sent_to_its_option(shell, line, remedy):
    Path("maxima.csv").write_text("year,A,B\n1999,31,32\n2000,40,75\n")
    Path("dem.asc").write_text("ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n5 6\n7 8\n")
    condsim.write_model(condsim.Fit.by_hand(condsim.Schlather(50, 1), condsim.Gumbel()), "model.json")
    status, _, err = shell(line)
    assert status == 1
    assert remedy in err.splitlines()[-1]
