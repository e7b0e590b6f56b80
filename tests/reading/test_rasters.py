import numpy as np
import pytest
import rasterio
import xarray as xr
from pyproj import CRS

from condsim import Grid, InputError, raster_on_grid, read_raster
from condsim.geo.projection import to_km
from condsim.reading.rasters import reading
from tests.loopback import serving

SWISS = "EPSG:21781"
GRID = Grid(np.linspace(675, 695, 5), np.linspace(240, 255, 4), crs=SWISS)
AXES = {
    SWISS: (np.linspace(660e3, 720e3, 31), np.linspace(280e3, 220e3, 21)),
    "EPSG:4326": (np.linspace(8, 9, 31), np.linspace(47.8, 47, 21)),
    "EPSG:32632": (np.linspace(430e3, 510e3, 31), np.linspace(5290e3, 5210e3, 21)),
}
pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")


def slope(crs):
    """A tilted plane, which bilinear interpolation reproduces, on the axes of a CRS."""
    x, y = to_km(*np.meshgrid(*AXES[crs]), crs, SWISS)
    return x + 3 * y


def assert_is_the_slope(raster):
    np.testing.assert_allclose(raster_on_grid(raster, GRID), GRID.x + 3 * GRID.y[:, None], atol=0.02)


def tiff(values, axes=SWISS, change=lambda file: None, **profile):
    (x, y), bands = AXES[axes], values.reshape(-1, *values.shape[-2:])
    dx, dy = x[1] - x[0], y[1] - y[0]
    profile = {
        "crs": axes,
        "transform": rasterio.Affine(dx, 0, x[0] - dx / 2, 0, dy, y[0] - dy / 2),
    } | profile
    with rasterio.MemoryFile() as memory:
        with memory.open("GTiff", len(x), len(y), len(bands), dtype=bands.dtype, **profile) as file:
            file.write(bands)
            change(file)
        return "dem.tif", memory.read()


def netcdf(data, engine="h5netcdf"):
    return "dem.nc", bytes(data.to_netcdf(engine=engine))


@pytest.mark.parametrize("crs", AXES)
def test_a_geotiff_in_any_crs_lands_on_the_grid(crs):
    raster = read_raster(tiff(slope(crs), crs))
    assert raster.name == "dem"
    assert_is_the_slope(raster)


def test_packed_integers_and_their_gaps_are_unpacked():
    packed = np.rint((slope(SWISS) - 1000) * 10).astype(np.int16)
    packed[0, :2] = -1, -9999

    def declare(file):
        file.scales, file.offsets = [0.1], [1000]

    assert_is_the_slope(raster := read_raster(tiff(packed, change=declare, nodata=-1)))
    assert raster.isnull().sum() == 2


def test_a_missing_crs_or_place_comes_from_the_study_the_option_or_side_files():
    assert_is_the_slope(read_raster(tiff(slope(SWISS), crs=None)))
    unlabelled = tiff(slope("EPSG:32632"), "EPSG:32632", crs=None)
    assert_is_the_slope(read_raster(unlabelled, crs="EPSG:32632"))
    assert_is_the_slope(read_raster([unlabelled, ("dem.prj", CRS(32632).to_wkt("WKT1_ESRI").encode())]))
    with pytest.raises(InputError, match=r"no data in the mapped area. Give it a coordinate system"):
        raster_on_grid(read_raster(unlabelled), GRID)
    picture = tiff(slope(SWISS), crs=None, transform=None)
    assert_is_the_slope(read_raster([picture, ("dem.tfw", b"2000\n0\n0\n-3000\n660000\n280000\n")]))
    with pytest.raises(InputError, match="does not say where"):
        read_raster(picture)


def test_one_of_several_bands_has_to_be_chosen():
    upload = tiff(np.stack([np.zeros((21, 31)), slope(SWISS)]))
    with pytest.raises(InputError, match=r"2 bands. Set variable"):
        read_raster(upload)
    assert_is_the_slope(read_raster(upload, variable="2"))


@pytest.mark.parametrize("engine", ["h5netcdf", "scipy"])
def test_netcdf_in_degrees_with_its_axes_swapped_and_one_time(engine):
    lon, lat = AXES["EPSG:4326"]
    field = ("time", "longitude", "latitude"), slope("EPSG:4326").T[None]
    raster = read_raster(netcdf(xr.Dataset({"orog": field}, {"longitude": lon, "latitude": lat}), engine))
    assert raster.name == "orog"
    assert_is_the_slope(raster)


@pytest.mark.parametrize("mapping", [{"crs_wkt": CRS(SWISS).to_wkt()}, {}])
def test_netcdf_in_km(mapping):
    axes = {name: (name, axis / 1000, {"units": "km"}) for name, axis in zip("xy", AXES[SWISS], strict=True)}
    data = xr.Dataset({"a": (("y", "x"), slope(SWISS)), "b": (("y", "x"), -slope(SWISS))}, axes)
    upload = netcdf(data.assign(crs=((), 0, mapping)))
    with pytest.raises(InputError, match=r"2 maps. Set variable .* 'a', 'b'"):
        read_raster(upload)
    assert_is_the_slope(read_raster(upload, variable="a"))


def ascii_grid(rows):
    header = "ncols 31\nnrows 21\nxllcenter 660000\nyllcenter 220000\ndx 2000\ndy 3000\nNODATA_value -1\n"
    return header + "\n".join(" ".join(f"{value:.1f}" for value in row) for row in rows)


def test_an_ascii_grid_as_windows_saves_it():
    text = ascii_grid(slope(SWISS)).replace(".", ",").replace("\n", "\r\n")
    assert_is_the_slope(read_raster(("dem.asc", text.encode("utf-16"))))


@pytest.mark.parametrize(
    ("upload", "message"),
    [
        (lambda: ("dem.tif", tiff(slope(SWISS))[1][:900]), "damaged or cut short"),
        (lambda: ("dem.asc", ascii_grid(slope(SWISS))[:-12].encode()), "650 values.* 651"),
        (lambda: ("dem.asc", ascii_grid(slope(SWISS)).replace("1500.0", "high").encode()), "'high'"),
        (lambda: tiff(np.full((21, 31), np.nan)), "every pixel is missing"),
        (lambda: tiff(slope(SWISS), transform=rasterio.Affine.rotation(30)), "rotated"),
        (lambda: netcdf(xr.Dataset({"t": ("time", [1.0])})), "no x and y"),
    ],
)
def test_an_unusable_raster_is_explained(upload, message):
    with pytest.raises(InputError, match=message):
        read_raster(upload())


def test_a_small_file_that_unpacks_past_the_limit_is_refused():
    with rasterio.MemoryFile() as memory:
        memory.open("GTiff", 30_000, 30_000, 1, dtype="uint8", sparse_ok=True, tiled=True).close()
        upload = "dem.tif", memory.read()
    with pytest.raises(InputError, match="past the limit of 1,000,000,000"):
        read_raster(upload)


def test_a_large_raster_is_averaged_down_in_place(monkeypatch):
    monkeypatch.setattr(reading, "KEPT_PIXELS", 100)
    assert_is_the_slope(raster := read_raster(tiff(slope(SWISS))))
    assert raster.size <= 100


def test_no_upload_makes_the_server_open_a_path_or_an_address(tmp_path):
    (private := tmp_path / "private.tif").write_bytes(tiff(slope(SWISS))[1])
    with serving({}) as (address, asked):
        for target in (private, f"/vsicurl/{address}/dem.tif"):
            virtual = (
                '<VRTDataset rasterXSize="31" rasterYSize="21"><VRTRasterBand band="1"><SimpleSource>'
                f"<SourceFilename>{target}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
            ).encode()

            def name_overviews(file, target=target):
                file.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=target)

            uploads = (
                ("dem.tif", virtual),
                ("dem.tif", b"II*\0" + virtual),
                tiff(slope(SWISS), change=name_overviews),
            )
            asked.clear()
            for upload in uploads:
                with pytest.raises(InputError):
                    read_raster(upload)
            assert asked == []
