"""Limits, and files that try to reach beyond themselves."""

import bz2
import gzip
import io
import json
import pickle
import sqlite3
import zipfile
from contextlib import closing

import geopandas as gpd
import h5py
import openpyxl
import pytest

from condsim import InputError
from condsim.core import limits
from condsim.reading.sources import open_sources
from tests.reading.records.samples import STATIONS, read, refusal, zipped


@pytest.fixture
def small_limits(monkeypatch):
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 10_000)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100_000)


def test_the_upload_limit_is_for_all_files_together(small_limits):
    with pytest.raises(InputError, match=r"limit of 0\.01 MB"):
        open_sources([("a", b"1" * 6000), ("b", b"1" * 6000)])


@pytest.mark.parametrize(
    "pack",
    [
        lambda data: zipped({"a": data}),
        lambda data: zipped({name: zipped({"a": data[:60_000]}) for name in "ab"}),
        lambda data: zipped({"xl/workbook.xml": data}),
        gzip.compress,
        bz2.compress,
    ],
)
def test_the_unpacked_limit(small_limits, pack):
    with pytest.raises(InputError, match="unpacked"):
        open_sources(("a", pack(b"1" * 200_000)))


@pytest.mark.parametrize("member", ["a.csv", "xl/workbook.xml"])
def test_a_member_that_understates_its_size(member):
    data = zipped({member: b"1" * 200_000}).replace(
        (200_000).to_bytes(4, "little"), (10).to_bytes(4, "little")
    )
    with pytest.raises(InputError, match="cannot be unpacked"):
        open_sources(("a.zip", data))


def test_nesting_has_a_limit():
    data = STATIONS
    for _ in range(6):
        data = zipped({"a.zip": data})
    assert "nested archives" in str(refusal(data))


def test_the_station_limit():
    text = "id,lon,lat\n" + "".join(f"s{n},8,47\n" for n in range(limits.FILE_STATIONS + 1))
    assert "limit of 20,000" in str(refusal(text))


def test_a_far_off_cell_in_a_sheet():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "id", 1
    book.save(buffer)
    assert "cells in a sheet" in str(refusal(buffer.getvalue()))


def test_a_members_name_is_not_a_path(tmp_path):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(zipfile.ZipInfo(str(tmp_path / "escaped.csv")), STATIONS)
    assert len(read(buffer.getvalue()).stations) == 3
    assert not list(tmp_path.iterdir())


class Touch:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


@pytest.mark.parametrize("name", ["a.pkl", "a.csv", "a.RData", "a.nc"])
def test_nothing_is_unpickled(tmp_path, name):
    refusal({name: pickle.dumps(Touch(tmp_path / "ran"))})
    assert not (tmp_path / "ran").exists()


@pytest.fixture
def private(tmp_path):
    (tmp_path / "private.csv").write_text(STATIONS)
    return tmp_path / "private.csv"


@pytest.mark.parametrize("name", ["a.vrt", "a.geojson", "a.gpkg", "a.shp"])
def test_a_virtual_layer_is_not_followed(private, name):
    layer = f"<OGRVRTLayer name='private'><SrcDataSource>{private}</SrcDataSource></OGRVRTLayer>"
    assert "XML" in str(refusal({name: f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"}))


def test_a_path_in_a_file_is_only_text(private):
    assert "no rows" in str(refusal({"a.geojson": str(private)}))


def test_a_crs_cannot_name_a_file(private):
    point = {"geometry": {"type": "Point", "coordinates": [8, 47]}}
    text = json.dumps({"crs": f"+proj=longlat +nadgrids={private}", "features": [point]})
    assert "another file" in str(refusal(text))


def test_a_geopackage_with_a_view_is_refused(tmp_path):
    path = tmp_path / "a.gpkg"
    gpd.GeoDataFrame(geometry=gpd.points_from_xy([8], [47]), crs=4326).to_file(path)
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE VIEW other AS SELECT 1")
    assert "views or virtual tables" in str(refusal(path.read_bytes()))


@pytest.mark.parametrize("kind", ["link", "storage", "size"])
def test_netcdf_must_hold_its_own_data(private, kind):
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        if kind == "link":
            file["rain"] = h5py.ExternalLink(str(private), "/")
        elif kind == "storage":
            file.create_dataset("rain", (10,), "u1", external=[(str(private), 0, 10)])
        else:
            file.create_dataset("rain", (10**6, 10**6), "f8", chunks=(10, 10))
    assert ("limit" if kind == "size" else "refers to other files") in str(refusal(buffer.getvalue()))
