import re
import runpy
import sys
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

import condsim
from condsim.writing.exports import run_script
from condsim.writing.study_file import study_from_bytes, study_to_bytes
from tests.writing.exports.runs import AWKWARD, finished, small_study


@pytest.fixture
def repeat(tmp_path, monkeypatch):
    def execute(script):
        assert set(re.findall(r"condsim\.(\w+)", script)) <= set(condsim.__all__)
        (tmp_path / "again.py").write_text(script, encoding="utf-8")
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["again.py"])
        runpy.run_path("again.py", run_name="__main__")
        return xr.load_dataset("again.nc")

    return execute


def test_the_script_repeats_every_digit_and_keeps_users_text_as_text(run, repeat):
    again = repeat(run_script(run.study))
    np.testing.assert_array_equal(again["field"], run.draws["field"])
    assert (again.title, again["station_id"][1]) == (AWKWARD, AWKWARD)


@pytest.mark.filterwarnings("ignore::condsim.ConvergenceWarning")
@pytest.mark.parametrize(
    "make",
    [
        lambda: replace(condsim.load_example("colorado"), cells=6, draws=12),
        lambda: small_study(
            model=condsim.ExtremalT(40, 1, 3, nugget=0.1, correlation="cauchy"),
            margins=condsim.UnitFrechet(),
            crs=None,
            region=None,
            draws=12,
        ),
    ],
    ids=["station margins", "plane"],
)
def test_other_models_and_margins_of_a_reopened_study(make, repeat):
    study = make()
    again = repeat(run_script(study_from_bytes(study_to_bytes(study))))
    np.testing.assert_array_equal(again["field"], finished(study).draws["field"])


@pytest.mark.filterwarnings("ignore::condsim.ConvergenceWarning")
def test_a_stopped_run_is_repeated_up_to_where_it_stopped(repeat):
    study = small_study(draws=5000, method="augmented")
    batches = study.simulation().batches(workers=1)
    fields = np.concatenate([next(batches)["field"] for _ in range(3)])
    batches.close()
    np.testing.assert_array_equal(repeat(run_script(study, len(fields)))["field"], fields)
