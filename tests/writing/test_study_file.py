import io
import json
import zipfile
from dataclasses import fields
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import condsim
from condsim import InputError
from condsim.examples import OPENING, load_example
from condsim.study.study import Study
from condsim.writing.study_file import INDEX, VERSION, study_from_bytes, study_to_bytes

# Synthetic records with a fit, a validation, a raster, a region and a catchment. Never write it again.
SAMPLE = (Path(__file__).parents[1] / "samples" / "study-v1.condsim").read_bytes()

# One storm from a daily series, with a bound, pooled margins and a validation that was refitted. Nor this.
SECOND = (Path(__file__).parents[1] / "samples" / "study-v2.condsim").read_bytes()


def assert_same(one, other):
    if isinstance(one, pd.DataFrame):
        pd.testing.assert_frame_equal(one, other, check_dtype=False)
    elif isinstance(one, xr.Dataset | xr.DataArray):
        xr.testing.assert_identical(one, other)
    elif isinstance(one, Study):
        for field in fields(Study):
            assert_same(getattr(one, field.name), getattr(other, field.name))
    elif isinstance(one, dict | list):
        assert len(one) == len(other)
        for key in one if isinstance(one, dict) else range(len(one)):
            assert_same(one[key], other[key])
    elif hasattr(one, "to_dict"):
        assert json.dumps(one.to_dict()) == json.dumps(other.to_dict())
    else:
        assert one == other


def edited(folder="", **changes):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(SAMPLE)) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            data = old.read(name)
            new.writestr(folder + name, json.dumps(json.loads(data) | changes) if name == INDEX else data)
    return buffer.getvalue()


def test_the_first_version_opens():
    study = study_from_bytes(SAMPLE)
    assert (study.title, study.year, study.crs) == ("Zürich <b>sample</b>", 1960, "EPSG:21781")
    assert study.stations["included"].tolist() == [False] + [True] * 5
    assert study.records["value"].shape == (20, 6)
    assert study.fit.model == study.model == study.ranking[0].model
    assert study.validation.scores["crps"].gt(0).all()
    assert study.catchments["Töss"].area == 400
    assert study.simulation().targets.covariates["altitude"].shape == (10, 10)
    assert (study.shows, study.mask_sea, study.date_gap) == ("the maxima of 1960", False, None)


def test_the_second_version_opens():
    study = study_from_bytes(SECOND)
    assert (study.shows, study.mask_sea, study.date_gap) == ("the storm of 15 Jul 2003", True, 0)
    assert study.stations.loc["C", ["lower", "upper"]].tolist() == [80, 120]
    assert study.simulation().model == study.storm_fit.storms
    assert (study.as_fitted, study.margins.uncertain, study.is_validated) == (True, True, True)
    assert "Regression kriging" in study.validation.methods
    assert condsim.wettest_days(study.records, 1).iloc[0].tolist() == [110, 160, 120, 90, 130, 0]
    assert str(study.records["date"].sel(year=2003, station="B").dt.date.item()) == "2003-07-15"


@pytest.mark.parametrize(
    "make",
    [
        Study,
        lambda: study_from_bytes(SAMPLE),
        lambda: study_from_bytes(SECOND),
        lambda: load_example(OPENING),
    ],
)
def test_everything_comes_back(make):
    study = make()
    again = study_from_bytes(study_to_bytes(study))
    assert_same(study, again)


def test_a_study_that_was_unpacked_and_zipped_again_opens():
    assert_same(study_from_bytes(edited("My study/")), study_from_bytes(SAMPLE))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "not a condsim study"),
        (b"station,x,y\n", "not a condsim study"),
        (SAMPLE[:-100], "damaged"),
        (edited(version=VERSION + 1), "newer condsim"),
        (edited(draws="many"), "damaged: its 'draws'"),
        (edited(crs="nowhere"), "damaged.*coordinate system"),
        (edited(model={"name": "other"}), "damaged"),
        (edited(catchments={"c": "{}"}), "damaged"),
        (edited(stations={}), "damaged"),
    ],
    ids=range(9),
)
def test_a_bad_file_is_explained(data, message):
    with pytest.raises(InputError, match=message):
        study_from_bytes(data)


@given(st.integers(0, len(SAMPLE) - 1), st.integers(1, 255))
def test_a_changed_byte_is_refused_or_harmless(position, flip):
    data = bytearray(SAMPLE)
    data[position] ^= flip
    try:
        study = study_from_bytes(bytes(data))
    except InputError:
        return
    assert_same(study, study_from_bytes(SAMPLE))
