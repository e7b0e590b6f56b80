import errno
import io
import json
import shutil
import subprocess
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
from condsim.geo.projection import working_crs
from tests.writing.exports.runs import AWKWARD, small_study

SAMPLE = Path(__file__).parents[2] / "samples" / "draws-v2.nc"


@pytest.fixture(scope="module")
def path(run, tmp_path_factory):
    path = tmp_path_factory.mktemp("netcdf") / "draws.nc"
    write_netcdf(path, run.simulation, title=AWKWARD, credit=AWKWARD)
    return path


def test_xarray_finds_the_draws_the_maps_and_how_they_were_made(run, path):
    saved = xr.load_dataset(path)
    for name in ("field", "source", "storm", "n_storms"):
        np.testing.assert_array_equal(saved[name], run.draws[name])
    np.testing.assert_array_equal(saved["storm"]["station_id"], run.draws["station"])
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


def test_the_kept_sample_of_version_2_has_the_layout_written_today(path):
    def layout(data):
        return {
            name: (item.dims, item.dtype.kind, item.attrs.get("units"))
            for name, item in data.variables.items()
        }

    sample, today = xr.load_dataset(SAMPLE), xr.load_dataset(path)
    assert (sample.format, sample.format_version) == (today.format, today.format_version)
    assert layout(sample) == layout(today)
    assert set(sample.attrs) <= set(today.attrs)


def test_version_2_holds_all_that_version_1_did():
    old, new = xr.load_dataset(SAMPLE.with_name("draws-v1.nc")), xr.load_dataset(SAMPLE)
    assert old.format_version == 1
    assert set(old.variables) == set(
        new.swap_dims(station="station_id").rename(station_id="station").variables
    )
    assert set(old.attrs) <= set(new.attrs)


def test_no_coordinate_variable_holds_text(path):
    saved = xr.load_dataset(path)
    assert all(index.dtype.kind in "if" for index in saved.indexes.values())
    assert (saved.shows, saved.trust, saved.one_storm) == ("a year's maxima", "The chains converged.", 0)


def test_a_local_projection_is_written_so_that_older_proj_can_use_it(tmp_path):
    """PROJ before 9.4 refuses the code of the azimuthal equidistant method, 1125, but knows its name."""
    grid = condsim.Grid([-10, 0, 10], [-10, 0, 10], crs=working_crs("EPSG:4326", [10.5], [60]))
    write_netcdf(tmp_path / "local.nc", condsim.Simulation(condsim.Schlather(9, 1), grid, n=4, seed=1))
    text = xr.load_dataset(tmp_path / "local.nc")["crs"].crs_wkt
    assert 'PROJECTION["Azimuthal_Equidistant"]' in text
    assert "1125" not in text
    with rasterio.open(f'netcdf:"{tmp_path / "local.nc"}":quantile_50') as gis:
        assert gis.lnglat() == pytest.approx((10.5, 60))
    if shutil.which("gdalwarp"):
        command = "gdalwarp -q -t_srs EPSG:4326 NETCDF:local.nc:quantile_50 warped.tif"
        subprocess.run(command.split(), cwd=tmp_path, check=True)
        with rasterio.open(tmp_path / "warped.tif") as warped:
            assert warped.lnglat() == pytest.approx((10.5, 60), abs=0.05)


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
