import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from matplotlib.image import imread

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "prefix", "loglik"),
    [("zurich_2000.py", "zurich", "-1,120,540.30"), ("swiss_heat_2003.py", "heat", "-18,165.5")],
)
def test_runs_from_records_to_figures(shared, tmp_path, script, prefix, loglik):
    command = [sys.executable, EXAMPLES / script, "--draws", "40", "--output", tmp_path]
    environment = os.environ | {"CONDSIM_DATA": str(shared / "data")}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert f"Log-likelihood {loglik}" in done.stdout
    for figure in ("records", "maps"):
        assert imread(tmp_path / f"{prefix}_{figure}.png").std() > 0.1


@pytest.mark.slow
def test_the_colorado_flood_gets_its_maps_and_a_long_return_period(shared, tmp_path):
    command = [sys.executable, EXAMPLES / "colorado_2013.py", "--draws", "100", "--output", tmp_path]
    environment = os.environ | {"CONDSIM_DATA": str(shared / "data")}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "13 September 2013" in done.stdout
    # It is the wettest of 30 years there.
    assert int(re.search(r"return period ([\d,]+) years", done.stdout)[1].replace(",", "")) > 30
    for figure in ("levels", "maps"):
        assert imread(tmp_path / f"colorado_{figure}.png").std() > 0.1
