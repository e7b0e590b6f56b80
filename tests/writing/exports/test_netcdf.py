import errno
import io
import json
import weakref
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
import rasterio
import xarray as xr
from pyproj import CRS

import condsim
from condsim import write_netcdf
from tests.writing.exports.runs import AWKWARD, small_study

SAMPLE = Path(__file__).parents[2] / "samples" / "draws-v1.nc"


@pytest.fixture(scope="module")
def path(run, tmp_path_factory):
    path = tmp_path_factory.mktemp("netcdf") / "draws.nc"
    write_netcdf(path, run.simulation, title=AWKWARD)
    return path


def test_xarray_finds_the_draws_the_maps_and_how_they_were_made(run, path):
    saved = xr.load_dataset(path)
    for name in ("field", "source", "storm", "n_storms", "station"):
        np.testing.assert_array_equal(saved[name], run.draws[name])
    np.testing.assert_allclose(saved["quantile_97p5"], np.quantile(run.draws["field"], 0.975, axis=0))
    assert saved["quantile_50"].isnull().sum() == 4
    assert CRS.from_cf(saved[saved["field"].grid_mapping].attrs).to_epsg() == 21781
    assert (saved.title, saved.seed, saved["field"].units, saved["x"].units) == (AWKWARD, 5, "mm", "m")
    assert json.loads(saved.model) == run.study.model.to_dict()
    assert json.loads(saved.margins) == run.study.margins.to_dict()


def test_the_stations_are_in_their_cells_in_xarray_and_in_gdal(path):
    saved = xr.load_dataset(path)
    at_stations = saved["field"].sel(x=saved["station_x"], y=saved["station_y"], method="nearest")
    np.testing.assert_allclose(at_stations, np.tile([40, 75, 52], (150, 1)))
    with rasterio.open(f'netcdf:"{path}":quantile_50') as gis:
        assert (gis.crs.to_epsg(), tuple(gis.bounds)) == (21781, (680e3, 240e3, 704e3, 256e3))
        assert [cell[0] for cell in gis.sample([(681e3, 241e3), (695e3, 253e3)])] == pytest.approx([40, 75])


def test_the_kept_sample_of_version_1_has_the_layout_written_today(path):
    def layout(data):
        return {
            name: (item.dims, item.dtype.kind, item.attrs.get("units"))
            for name, item in data.variables.items()
        }

    sample, today = xr.load_dataset(SAMPLE), xr.load_dataset(path)
    assert (sample.format, sample.format_version) == (today.format, today.format_version)
    assert layout(sample) == layout(today)
    assert set(sample.attrs) <= set(today.attrs)


def test_summaries_alone_from_draws_at_hand_into_an_open_file(run):
    write_netcdf(
        file := io.BytesIO(), run.simulation, run.draws.isel(draw=slice(40)), keep_draws=False, levels=[0.9]
    )
    saved = xr.load_dataset(io.BytesIO(file.getvalue()))
    assert "field" not in saved
    assert saved["storm"].shape == (40, 3)
    np.testing.assert_allclose(saved["quantile_90"], np.quantile(run.draws["field"][:40], 0.9, axis=0))


def test_unconditional_draws_on_a_plane(tmp_path):
    simulation = condsim.Simulation(condsim.Schlather(9, 1), condsim.Grid([0, 1, 2], [5, 6]), n=9, seed=2**70)
    write_netcdf(tmp_path / "plain.nc", simulation)
    saved = xr.load_dataset(tmp_path / "plain.nc")
    assert (saved["field"].shape, saved["field"].units, saved["x"].units) == ((9, 2, 3), "1", "km")
    assert int(saved.seed) == 2**70


def test_batches_are_let_go_as_they_are_written(tmp_path):
    simulation, alive, most = small_study(draws=2000).simulation(), [], 0

    def watched():
        nonlocal most
        for batch in simulation.batches(workers=1):
            alive.append(weakref.ref(batch))
            most = max(most, sum(reference() is not None for reference in alive))
            yield batch

    write_netcdf(tmp_path / "many.nc", simulation, watched())
    assert most <= 2 < len(alive)


def test_a_run_cut_short_leaves_the_old_file(run, tmp_path):
    (old := tmp_path / "draws.nc").write_text("old")
    with pytest.raises(condsim.InputError, match="of the 150 draws"):
        write_netcdf(old, run.simulation, islice(run.simulation.batches(), 1))
    assert [item.read_text() for item in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("room", [100, 50_000, 160_000])
def test_a_full_disk_is_reported_as_such(run, room):
    class SmallDisk(io.BytesIO):
        def write(self, data):
            if self.tell() + len(data) > room:
                raise OSError(errno.ENOSPC, "No space left")
            return super().write(data)

    with pytest.raises(OSError, match="No space left"):
        write_netcdf(SmallDisk(), run.simulation, run.draws)
