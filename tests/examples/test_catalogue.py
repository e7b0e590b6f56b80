import hashlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import condsim
from condsim.examples import EXAMPLES, OPENING, example_records
from condsim.examples.colorado import stored_validation
from condsim.geo.resampling import raster_at
from condsim.study.trust import trust_in
from condsim.writing.study_file import study_from_bytes, study_to_bytes

SYNTHETIC = [name for name, example in EXAMPLES.items() if example.kind == "synthetic"]


@pytest.fixture(scope="module")
def colorado():
    return condsim.load_example(OPENING)


@pytest.fixture
def published(host, shared):
    host.files.update({f"/r/{path.name}": path.read_bytes() for path in (shared / "data/rdata").iterdir()})
    for path in (shared / "data/swiss-temperature/meteoswiss").iterdir():
        folder = path.name.split("_")[1]
        host.files[f"/smn/{'' if folder == 'meta' else folder + '/'}{path.name}"] = path.read_bytes()
    return shared / "data"


def test_colorados_stored_model_is_the_fit_of_its_records(colorado):
    again = condsim.fit(colorado.records, **colorado.fit.settings)
    assert again.params == pytest.approx(colorado.fit.params, rel=1e-3)
    assert again.margins.table().to_numpy() == pytest.approx(colorado.margins.table().to_numpy(), rel=1e-3)


def test_colorado_fills_its_map_and_converges(colorado):
    assert np.isfinite(colorado.grid().covariates["elevation"]).all()
    *_, last = replace(colorado, cells=4).simulation().batches()
    assert last.attrs["converged"]


def test_colorados_elevation_grid_agrees_with_its_stations(colorado):
    stations = colorado.stations
    mapped = raster_at(colorado.rasters["elevation"], stations["x"], stations["y"], colorado.crs)
    assert np.nanmedian(np.abs(mapped - stations["elevation"])) < 50


def test_an_example_can_be_saved_as_a_study(colorado):
    reopened = study_from_bytes(study_to_bytes(colorado))
    assert reopened.event.equals(colorado.event)
    assert np.array_equal(reopened.grid().covariates["elevation"], colorado.grid().covariates["elevation"])


@pytest.mark.parametrize("name", SYNTHETIC)
def test_the_synthetic_settings_have_the_dependence_that_the_paper_states(name):
    study = condsim.load_example(name)
    distance, theta = (100, 1.5) if name.startswith("schlather") else (115, 1.7)
    assert study.model.extremal_coefficient(distance) == pytest.approx(theta, abs=0.01)
    assert study.title.startswith("Synthetic")
    assert (len(study.simulation().values), study.grid().shape) == (15, (50, 50))


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(condsim.InputError, match="Choose from colorado, "):
        condsim.load_example("zurich")


def test_zurich_is_the_papers_event(published):
    study = condsim.load_example("swiss-rainfall")
    expected = pd.read_csv(published / "swiss-rainfall/zurich_2000_frechet.csv", dtype={"station": str})
    assert list(study.event.index) == list(expected["station"])
    assert study.margins.to_frechet(study.event["value"], study.event) == pytest.approx(
        expected["z"], rel=1e-3
    )
    assert (study.model, study.grid().shape) == (condsim.BrownResnick(38, 0.69), (50, 50))


def test_the_swiss_heat_wave_has_its_records_and_its_mountains(published):
    study = condsim.load_example("swiss-temperature")
    expected = pd.read_csv(published / "swiss-temperature/maxima.csv", index_col="year")
    np.testing.assert_array_equal(study.records["value"].to_pandas()[expected.columns], expected)
    assert (study.year, len(study.event), study.stations["name"]["NEU"]) == (2003, 15, "Neuchâtel")
    mapped = raster_at(study.rasters["altitude"], study.stations["x"], study.stations["y"], study.crs)
    assert np.nanmedian(np.abs(mapped - study.stations["altitude"])) < 200


def test_dutch_wind_is_in_metres_a_second(published):
    study = condsim.load_example("dutch-wind")
    assert (study.records["value"].max(), study.margins.units) == (48, "m/s")
    assert len(study.simulation().values) == 26


def test_us_temperature_has_the_whole_network(published):
    values = example_records("us-temperature")["value"]
    assert (values.shape, values.isnull().sum(), values["station"][0]) == ((100, 424), 138, "013816")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::condsim.FitWarning")
def test_us_temperature_is_ready_to_run(published):
    assert len(condsim.load_example("us-temperature").simulation().values) == 423


@pytest.mark.slow
def test_colorado_daily_has_the_flood_of_2013(host, shared):
    host.files["/evgam/COprcp.rda"] = (shared / "data/rdata/COprcp.rda").read_bytes()
    study = condsim.load_example("colorado-daily")
    expected = pd.read_csv(shared / "data/networks/colorado-daily/maxima.csv", index_col="year")
    np.testing.assert_allclose(study.records["value"].to_pandas()[expected.columns], expected)
    flood = condsim.wettest_days(study.records, 1).iloc[0]
    assert (flood.name, flood["USC00050848"]) == (pd.Timestamp("2013-09-12"), pytest.approx(230.6))
    mapped = raster_at(study.rasters["elevation"], study.stations["x"], study.stations["y"], study.crs)
    assert np.nanmedian(np.abs(mapped - study.stations["elevation"])) < 50
    assert np.isfinite(study.grid().covariates["elevation"]).any()


def test_the_bundled_validation_is_that_of_the_bundled_model():
    model = (Path(condsim.__file__).parent / "data" / "colorado_model.json").read_bytes()
    assert stored_validation()["model_sha256"] == hashlib.sha256(model).hexdigest(), "run make_colorado.py"
    assert trust_in(condsim.load_example("colorado")).level == "good"
