"""The same table, saved in each form and format, reads the same."""

import gzip
import io
import json
import tarfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rdata
import xarray as xr

import condsim
from tests.reading.records.samples import (
    DAILY,
    DAILY_MAXIMA,
    FIRST,
    IDS,
    MAXIMA,
    NAMES,
    PLACES,
    STATIONS,
    assert_places,
    assert_values,
    question,
    read,
    refusal,
    workbook,
    zipped,
)

WIDE = MAXIMA.rename(columns=NAMES).to_csv(index_label="year")
LON, LAT = np.array(list(PLACES.values())).T


def continental(text):
    return text.replace(",", ";").replace(".", ",")


def fixed(text):
    return "".join("".join(f"{cell:>12}" for cell in line.split(",")) + "\n" for line in text.splitlines())


def quoted(text, separator):
    return "".join(
        separator.join(f'"{cell}"' for cell in line.split(",")) + "\n" for line in text.splitlines()
    )


def tarred(text):
    buffer, member = io.BytesIO(), tarfile.TarInfo("folder/table.csv")
    member.size = len(text.encode())
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        archive.addfile(member, io.BytesIO(text.encode()))
    return buffer.getvalue()


FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-le"),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old Macintosh": lambda text: text.replace("\n", "\r").encode("mac_roman"),
    "DOS": lambda text: text.encode("cp850") + b"\x1a",
    "semicolons and decimal commas": continental,
    "tabs and decimal commas": lambda text: continental(text).replace(";", "\t"),
    "padding": lambda text: text.replace(",", " ,  "),
    "spaces": lambda text: quoted(text, " "),
    "fixed width": fixed,
    "all quoted": lambda text: quoted(text, ","),
    "titles": lambda text: "Rainfall survey, 2003,,\nExported:,2024-01-05,,\n,,,\n" + text,
    "empty rows": lambda text: "\n" + text.replace("\n", "\n\n") + ",,,\n",
    "zip": lambda text: zipped({"table.csv": text, "__MACOSX/._table.csv": b"\0\5"}),
    "zip in a zip": lambda text: zipped({"inner.zip": zipped({"table.csv": text})}),
    "gzip": lambda text: gzip.compress(text.encode()),
    "tar": tarred,
    "workbook of text": lambda text: workbook({"Sheet": [line.split(",") for line in text.splitlines()]}),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_text(form):
    reading = read({"maxima": FORMS[form](WIDE), "stations": FORMS[form](STATIONS)})
    assert_values(reading, MAXIMA)
    assert_places(reading.stations)
    assert reading.stations["name"].to_dict() == NAMES


@pytest.mark.parametrize(("name", "encoding"), [("Łódź Śródmieście", "cp1250"), ("Москва Балчуг", "cp1251")])
def test_another_code_page_is_flagged_and_can_be_chosen(name, encoding):
    data = STATIONS.replace("Zürich", name).encode(encoding)
    assert "set encoding" in read(data).report.to_text()
    assert read(data, encoding=encoding).stations["name"].iloc[1] == name


@pytest.mark.parametrize("file", ["a.geojson", "a.gpkg", "a.shp", "a.shp.zip"])
@pytest.mark.parametrize("crs", [4326, 2056])
def test_gis_formats(tmp_path, file, crs):
    table = {"id": IDS, "name": list(NAMES.values()), "altitude": [497, 556, 482]}
    gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(LON, LAT), crs=4326).to_crs(crs).to_file(
        tmp_path / file
    )
    stations = condsim.read_stations(tmp_path / file)
    assert_places(stations)
    assert stations["name"].to_dict() == NAMES
    assert list(stations["altitude"]) == [497, 556, 482]


def test_geojson_with_records_among_its_properties():
    features = [
        {"id": s, "geometry": {"type": "Point", "coordinates": PLACES[s]}, "properties": MAXIMA[s].to_dict()}
        for s in IDS
    ]
    assert_values(read({"a.json": json.dumps({"features": features})}), MAXIMA)


def test_stations_and_records_on_two_sheets():
    sheets = {
        "Gauges": [line.split(",") for line in STATIONS.splitlines()],
        "Rain": [["year", *IDS], *MAXIMA.itertuples()],
    }
    reading = read({"a.xlsx": workbook(sheets)}, sheet="Rain")
    assert_values(reading, MAXIMA)
    assert_places(reading.stations)


def series(**variables):
    coords = {
        "lon": ("station", LON),
        "lat": ("station", LAT),
        "code": ("station", IDS, {"cf_role": "timeseries_id"}),
    }
    return xr.Dataset(variables, coords)


TIMES, VALUES = np.tile(DAILY.index, 3), DAILY.to_numpy().T.ravel()
NETCDF = {
    "time by station": series(rain=(("time", "station"), DAILY), time=DAILY.index),
    "station by time": series(rain=(("station", "time"), DAILY.T), time=DAILY.index),
    "contiguous": series(
        rain=("obs", VALUES),
        time=("obs", TIMES),
        size=("station", [len(DAILY)] * 3, {"sample_dimension": "obs"}),
    ),
    "indexed": series(
        rain=("obs", VALUES),
        time=("obs", TIMES),
        owner=("obs", np.repeat([0, 1, 2], len(DAILY)), {"instance_dimension": "station"}),
    ),
}


@pytest.mark.parametrize("engine", ["h5netcdf", "scipy"])
@pytest.mark.parametrize("layout", NETCDF)
def test_netcdf_series(layout, engine):
    packed = {"rain": {"dtype": "int16", "scale_factor": 0.1, "_FillValue": -1}}
    reading = read({"a.nc": bytes(NETCDF[layout].to_netcdf(engine=engine, encoding=packed))})
    assert_values(reading, DAILY_MAXIMA)
    assert_places(reading.stations)


def test_netcdf_with_two_variables_asks_which():
    data = NETCDF["time by station"]
    assert question({"a.nc": bytes(data.assign(snow=data["rain"]).to_netcdf())}).choices == ["rain", "snow"]


def test_a_netcdf_grid_is_not_stations():
    grid = xr.Dataset({"z": (("lat", "lon"), np.eye(3))}, {"lon": LON, "lat": LAT})
    assert "grid" in str(refusal({"a.nc": bytes(grid.to_netcdf())}))


def test_records_saved_by_xarray_read_back():
    records = read({"a.csv": WIDE, "b.csv": STATIONS}).records
    again = read({"a.nc": bytes(records.to_netcdf())})
    assert_values(again, MAXIMA)
    assert_places(again.stations)


def test_rdata_matrix_with_its_coordinates(tmp_path):
    objects = {
        "rain": MAXIMA.to_numpy(),
        "years": np.array(MAXIMA.index),
        "coord": pd.DataFrame({"id": list(map(int, IDS)), "lon": LON, "lat": LAT}),
    }
    rdata.write_rda(tmp_path / "a.RData", objects)
    reading = read({"a.RData": (tmp_path / "a.RData").read_bytes()})
    assert_values(reading, MAXIMA)
    assert_places(reading.stations)


def test_rds_data_frame(tmp_path):
    rdata.write_rds(
        tmp_path / "a.rds", pd.DataFrame({"station": FIRST, "year": MAXIMA.index, "q": MAXIMA[FIRST].values})
    )
    assert_values(read({"a.rds": (tmp_path / "a.rds").read_bytes()}), MAXIMA[[FIRST]])


def test_an_r_workspace_with_a_function_and_a_monthly_series():
    """The series is ts(cbind(a = 1:24, b = 48:25), start = 1981, frequency = 12)."""
    reading = read({"a.RData": Path(__file__).with_name("workspace.RData").read_bytes()})
    assert_values(reading, pd.DataFrame({"a": [12, 24], "b": [48, 36]}, [1981, 1982]))
