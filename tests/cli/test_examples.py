from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import condsim
from condsim.examples import EXAMPLES
from tests.cli.shell import shell as shell


def test_lists_every_example(shell):
    status, out, _ = shell("examples")
    assert status == 0
    assert all(f"{name} " in out and example.description in out for name, example in EXAMPLES.items())


@pytest.mark.parametrize("name", ["colorado", "schlather-wiggly"])
def test_the_commands_that_it_suggests_work_on_the_files_that_it_writes(shell, monkeypatch, name):
    status, out, _ = shell(f"examples {name}")
    monkeypatch.chdir(name)
    fit, from_files, from_study = [line.removeprefix("  condsim ") for line in out.splitlines()[-3:]]
    assert (status, shell(fit)[0]) == (0, 0)
    if name == "colorado":
        assert condsim.read_model("refitted.json").params == pytest.approx(
            condsim.read_model("model.json").params, rel=1e-3
        )
    for number, line in enumerate((from_files, from_study)):
        assert "Wrote" in shell(f"{line.partition(' --also')[0]} --cells 6 -n 8 -o {number}.nc")[1]
    first, second = xr.load_dataset("0.nc"), xr.load_dataset("1.nc")
    for column in ("station_x", "station_value"):
        np.testing.assert_allclose(first[column], second[column], atol=0.05)


def test_files_are_not_replaced_unasked(shell):
    Path("model.json").write_text("mine")
    status, _, err = shell("examples colorado -o .")
    assert (status, list(Path().iterdir())) == (1, [Path("model.json")])
    assert "--force" in err
    assert shell("examples colorado -o . --force")[0] == 0
