import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import condsim
from condsim.writing.model_file import model_from_json, model_to_json
from tests.inference.records import TRUE_MARGINS, TRUE_MODEL, simulated

SAMPLES = Path(__file__).parents[1] / "samples"
SAMPLE = SAMPLES / "model-v1.json"
SITE = pd.DataFrame({"x": [50.0], "y": [50.0]})


@pytest.mark.parametrize(
    ("name", "reach", "level"),
    [
        ("model-v1.json", 35.011, 56.841),
        ("model-v1-station.json", 31.733, 54.554),
        ("model-v1-ranks.json", 42.404, 59.225),
    ],
)
def test_opens_the_samples_of_version_1(name, reach, level):
    fit = condsim.read_model(SAMPLES / name)
    assert fit.model.range == pytest.approx(reach, abs=1e-3)
    assert fit.margins.return_level(10, SITE) == pytest.approx([level], abs=1e-3)
    assert fit.std_errors["range"] > 0


@pytest.mark.parametrize(
    ("name", "reach", "levels"),
    [
        ("model-v2.json", 72.256, [57.71, 48.37, 68.91]),
        ("model-v2-changing.json", 51.049, [48.07, 37.83, 61.15]),
    ],
)
def test_opens_the_samples_of_version_2(name, reach, levels):
    fit = condsim.read_model(SAMPLES / name)
    found = condsim.return_levels(fit, SITE.assign(altitude=1.0), years=[10])
    assert fit.model.range == pytest.approx(reach, abs=1e-3)
    assert [found[part].item() for part in ("estimate", "lower", "upper")] == pytest.approx(levels, abs=0.01)
    assert (fit.trend is not None) == ("changing" in name)


@pytest.mark.parametrize(
    "settings",
    [
        {"margins": "pooled"},
        {"margins": "trend", "nugget": True},
        {"margins": "station", "anisotropy": True},
        {"margins": "ranks", "model": "schlather", "correlation": "matern", "anisotropy": True},
        {"margins": "trend", "model": "schlather", "fixed": {"smooth": 1}, "cutoff": 80},
        {"margins": "station", "model": "extremal-t", "correlation": "cauchy", "nugget": True},
    ],
)
@pytest.mark.filterwarnings("ignore::condsim.FitWarning")
def test_a_fit_comes_back_exactly_and_draws_the_same_fields(tmp_path, settings):
    records = simulated(stations=6, years=30).assign_attrs(crs="EPSG:2056")
    fit, event = condsim.fit(records, **settings), condsim.select_event(records, 1950)
    condsim.write_model(fit, tmp_path / "model.json")
    copy = condsim.read_model(tmp_path / "model.json")
    assert (copy.model, copy.margins, copy.crs) == (fit.model, fit.margins, fit.crs)
    assert copy.to_dict() == fit.to_dict()
    np.testing.assert_array_equal(copy.covariance, fit.covariance)

    grid = condsim.Grid.around(event, 3)
    ours, theirs = (
        condsim.simulate(f.model, grid, event, n=4, seed=0, margins=f.margins) for f in (fit, copy)
    )
    assert np.isfinite(ours.field).all()
    np.testing.assert_array_equal(ours.field, theirs.field)


def test_a_typed_model_needs_no_estimation():
    copy = model_from_json(model_to_json(condsim.Fit.by_hand(TRUE_MODEL, TRUE_MARGINS)))
    assert (copy.model, copy.margins, copy.estimated) == (TRUE_MODEL, TRUE_MARGINS, False)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_opens_what_editors_save(encoding):
    text = SAMPLE.read_text(encoding="utf-8").replace('"mm"', '"°C"').replace("\n", "\r\n")
    assert model_from_json(text.encode(encoding)).margins.units == "°C"


def edited(path, value):
    document = part = json.loads(SAMPLE.read_text(encoding="utf-8"))
    *parents, last = path.split(".")
    for parent in parents:
        part = part[parent]
    part[last] = value
    return json.dumps(document)


def test_an_edit_by_hand_is_used_and_noted():
    fit = model_from_json(edited("model.range", 12))
    assert fit.model.range == fit.params["range"] == 12
    assert "Edited after the fit: range" in fit.notes[-1]


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("version", 3, "newer condsim"),
        ("version", None, "its version"),
        ("format", "other", "does not hold a condsim model"),
        ("model.smooth", 7, "smooth is 7"),
        ("model.name", "smith", "Unknown model"),
        ("margins", None, "damaged at margins"),
        ("margins.minima", "no", "minima"),
        ("margins.loc", {"intercept": "a"}, "finite number"),
        ("crs", "EPSG:0", "EPSG:0"),
        ("estimation.covariance.matrix", [[1]], "one row and one column"),
        ("estimation.settings.correlation", "cubic", "settings.correlation"),
        ("estimation.loglik", float("nan"), "loglik"),
    ],
)
def test_says_what_is_wrong_with_a_file(path, value, message):
    with pytest.raises(condsim.InputError, match=message):
        model_from_json(edited(path, value))


@pytest.mark.parametrize(
    "content", [b"", b"\x89PNG\xff\x00", b"[]", b"[" * 100_000, b'{"format": "condsim-model", "ver']
)
def test_other_files_get_a_message(content):
    with pytest.raises(condsim.InputError, match="The model file"):
        model_from_json(content)
