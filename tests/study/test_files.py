import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest
import shapely
import xarray as xr

from condsim.core.errors import InputError
from condsim.geo.projection import LONLAT, from_km
from condsim.margins import UnitFrechet
from condsim.models import Schlather
from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.study.files import FRECHET, GUESS, KEEP, read_upload
from condsim.study.study import Study

STATIONS = "stations.csv", b"station,lon,lat,height\nA,8.1,47.1,400\nB,8.5,47.4,900\nC,8.9,47.2,1400\n"
MAXIMA = "maxima.csv", b"year,A,B,C\n2000,31,42,53\n2001,24,35,46\n2002,37,28,59\n"
EVENT = "event.csv", b"station,lon,lat,value\nA,8.1,47.1,70\nN,8.4,47.3,80\n"
REGION = "basin.geojson", json.dumps(shapely.box(8.2, 47.1, 8.6, 47.3).__geo_interface__).encode()


def netcdf(*names):
    lon, lat = np.linspace(8, 9, 11), np.linspace(47, 47.5, 6)
    maps = dict.fromkeys(names, (("lat", "lon"), np.tile(1000 * (lon - 7.6), (6, 1))))
    return "terrain.nc", bytes(xr.Dataset(maps, {"lat": lat, "lon": lon}).to_netcdf(engine="h5netcdf"))


def accept(files, present=None, start=GUESS, **options):
    return read_upload(files, ReadOptions(**options)).study(present or Study(), "Title", start)


def region_in_degrees(study):
    west, south, east, north = study.region.bounds
    return np.ravel(from_km([west, east], [south, north], study.crs, LONLAT))


def test_one_zip_can_hold_stations_records_a_region_and_a_raster():
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, data in (STATIONS, MAXIMA, REGION, netcdf("height")):
            archive.writestr(name, data)
    study = accept([("all.zip", packed.getvalue())])
    assert (dict(study.records.sizes), list(study.rasters)) == ({"year": 3, "station": 3}, ["height"])
    np.testing.assert_allclose(region_in_degrees(study), [8.2, 8.6, 47.1, 47.3], atol=0.005)


def test_layers_alone_join_the_present_study_whatever_note_comes_with_them():
    present = accept([STATIONS, MAXIMA])
    study = accept([REGION, ("LICENCE.txt", b"Free to use.\nCredit the survey.\n")], present)
    assert study.records is present.records
    assert study.region.area == pytest.approx(30.3 * 22.2, rel=0.01)


def test_a_region_gives_an_empty_study_its_geography_and_outlives_the_upload_of_records():
    first = accept([REGION])
    for study in (first, accept([STATIONS, MAXIMA], first)):
        np.testing.assert_allclose(region_in_degrees(study), [8.2, 8.6, 47.1, 47.3], atol=0.005)
    assert accept([STATIONS, MAXIMA], replace(first, credit="An example")).region is None


def test_a_file_of_several_maps_asks_for_one():
    with pytest.raises(AmbiguityError) as asked:
        read_upload([netcdf("height", "forest")], ReadOptions())
    assert (asked.value.option, asked.value.choices) == ("sheet", ["height", "forest"])
    assert list(accept([netcdf("height", "forest")], sheet="forest").rasters) == ["forest"]


def test_an_event_among_the_present_stations_keeps_their_model_and_raster():
    present = replace(accept([STATIONS, MAXIMA, netcdf("height")]), model=Schlather(30, 1))
    upload = read_upload([EVENT], ReadOptions())
    assert (upload.likely_start(present), upload.likely_start(Study())) == (KEEP, GUESS)
    study = upload.study(present, "Storm", KEEP)
    assert study.model == present.model
    assert study.event["height"].to_dict() == pytest.approx({"A": 400, "N": 800}, abs=0.5)
    assert isinstance(upload.study(present, "Storm", FRECHET).margins, UnitFrechet)


def test_records_without_places_cannot_be_accepted():
    with pytest.raises(InputError, match="list of stations"):
        accept([MAXIMA])
