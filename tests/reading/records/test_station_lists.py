"""One list of stations, with its coordinates written in many ways."""

import json

import pytest
from pyproj import Transformer

from tests.reading.records.samples import (
    IDS,
    MAXIMA,
    PLACES,
    assert_places,
    lines,
    question,
    read,
    refusal,
    workbook,
)

ONCE = MAXIMA[:1]
SOUTH_WEST = {s: (-x, -y) for s, (x, y) in PLACES.items()}


def listed(template):
    return lines(template, ONCE)


def sexagesimal(template):
    """The fields x and y are (degrees, minutes, seconds)."""
    parts = {
        s: [(n // 3600, n // 60 % 60, n % 60) for n in (round(3600 * v) for v in xy)]
        for s, xy in PLACES.items()
    }
    return "".join(template.format(s=s, x=x, y=y) + "\n" for s, (x, y) in parts.items())


def projected(template, crs, unit=1):
    move = Transformer.from_crs(4326, crs, always_xy=True).transform
    return "".join(
        template.format(s, *(round(v, 1) / unit for v in move(*xy))) + "\n" for s, xy in PLACES.items()
    )


HEADINGS = [
    "id,lon,lat", "STATION,LONGITUDE,LATITUDE", "Stations_id,geoLaenge,geoBreite", "Código,Longitud,Latitud",
    "site_no,dec_long_va,dec_lat_va", "Station ID,Longitude (°E),Latitude (°N)",
    "gauge_id,gauge_lon,gauge_lat",
    "station_abbr,station_coordinates_wgs84_lon,station_coordinates_wgs84_lat",
    "Codice,Longitudine,Latitudine",
    "code_station,longitude_station,latitude_station", "ID,LONG_DD,LAT_DD", "Nr,Länge,Breite",
    "stnr,lon_deg,lat_deg",
    "id,decimalLongitude,decimalLatitude", "id,geometry.lon,geometry.lat", "id,Long.,Lat.",
    "id,X_WGS84,Y_WGS84",
    "Climate ID,Longitude (Decimal Degrees),Latitude (Decimal Degrees)",
]  # fmt: skip
LISTS = {heading: f"{heading}\n" + listed("{s},{x},{y}") for heading in HEADINGS} | {
    "signs": "id;lat;lon\n" + sexagesimal("{s};{y[0]}°{y[1]}'{y[2]}\"N;{x[0]}°{x[1]}'{x[2]}\"E"),
    "colons": "STAID,LAT,LON\n"
    + sexagesimal("{s},+{y[0]}:{y[1]:02}:{y[2]:02},+{x[0]:03}:{x[1]:02}:{x[2]:02}"),
    "spaces": "id,lat,lon\n" + sexagesimal("{s},{y[0]} {y[1]} {y[2]} N,{x[0]} {x[1]} {x[2]} E"),
    "packed": "indicativo,latitud,longitud\n"
    + sexagesimal("{s},{y[0]}{y[1]:02}{y[2]:02}N,{x[0]:02}{x[1]:02}{x[2]:02}E"),
    "three columns each": "id,lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec\n"
    + sexagesimal("{s},{y[0]},{y[1]},{y[2]},{x[0]},{x[1]},{x[2]}"),
    "three columns, one heading": "id,Latitude,,,Longitude,,\n"
    + sexagesimal("{s},{y[0]},{y[1]},{y[2]},{x[0]},{x[1]},{x[2]}"),
    "letters": "id,lat,lon\n" + listed("{s},{y}N,{x}E"),
    "well-known text": "id,geometry\n" + listed("{s},POINT ({x} {y})"),
    "one cell": 'id,"lat, lon"\n' + listed('{s},"{y}, {x}"'),
    "fixed width": "ID    NAME            LAT      LON\n" + listed("{s}  {name:<12} {y:8.4f} {x:8.4f}"),
    "with a period": "id,lon,lat,start,end\n" + listed("{s},{x},{y},1961-01-01,2020-12-31"),
    "with first years": "id,lon,lat,first year,last year\n" + listed("{s},{x},{y},1961,2020"),
    "many words": "id,name,kind,owner,land,slope,url,lon,lat\n"
    + listed("{s},{name},Station,SLF,GR,Est,www,{x},{y}"),
    "transposed": "station,1078,2290,3415\nlon,9.5025,8.565,7.33\nlat,47.0175,47.3775,46.2175\n",
}


@pytest.mark.parametrize("form", LISTS)
def test_every_list_gives_the_same_places(form):
    reading = read(LISTS[form])
    assert reading.records is None
    assert_places(reading.stations)


@pytest.mark.parametrize(
    "text",
    [
        "id,lat,lon\n" + listed("{s},{y} S,{x} W"),
        "id,lat,lon\n" + listed("{s},−{y},−{x}"),
        "id,Latitude (°S),Longitude (°W)\n" + listed("{s},{y},{x}"),
        "id,Lat S,Long W\n" + listed("{s},-{y},-{x}"),
        "id,lat,NS,lon,EW\n" + listed("{s},{y},S,{x},W"),
        "id,lat,lon\n" + sexagesimal("{s},-{y[0]}:{y[1]}:{y[2]},-{x[0]}:{x[1]}:{x[2]}"),
        "id,latitud,longitud\n" + sexagesimal("{s},{y[0]}°{y[1]}'{y[2]}''S,{x[0]}°{x[1]}'{x[2]}''O"),
        "id,lat_d,lat_m,lat_s,lon_d,lon_m,lon_s\n"
        + sexagesimal("{s},-{y[0]},{y[1]},{y[2]},-{x[0]},{x[1]},{x[2]}"),
    ],
)
def test_south_and_west(text):
    assert_places(read(text).stations, SOUTH_WEST)


def test_longitudes_up_to_360():
    text = "id,lon,lat\n" + "".join(f"{s},{360 + x},{y}\n" for s, (x, y) in SOUTH_WEST.items())
    assert_places(read(text).stations, SOUTH_WEST)


@pytest.mark.parametrize(
    ("text", "crs"),
    [
        ("id,x,y\n" + projected("{},{},{}", 21781), "EPSG:21781"),
        ("id,x,y\n" + projected("{},{},{}", 21781, 1000), "21781"),
        ("id,y,x\n" + projected("{},{},{}", 2056), "EPSG:2056"),
        ("id,UTM_NORTH,UTM_EAST\n" + projected("{0},{2},{1}", 32632), "EPSG:32632"),
        ("id;Rechtswert;Hochwert\n" + projected("{};{};{}", 31467).replace(".", ","), "EPSG:31467"),
        ("id,geom\n" + projected("{},SRID=2056;POINT({} {})", 2056), None),
    ],
)
def test_projected_coordinates(text, crs):
    assert_places(read(text, crs=crs).stations, tolerance=1e-4)


def test_other_numbers_become_covariates_and_ids_stay_text():
    stations = read(
        "id,lon,lat,Altitude (m),Area km2,owner\n007,8,47,512 m,3.5,a\n1E3,9,46,-999,4,b\n"
    ).stations
    assert list(stations.index) == ["007", "1E3"]
    assert list(stations.columns) == ["x", "y", "altitude", "area_km2", "geometry"]
    assert stations["altitude"].fillna(-1).tolist() == [512, -1]


@pytest.mark.parametrize("heading", ["Rain (mm)", "24-hr total (mm)", "Cumul 24h [mm]"])
def test_an_event_keeps_its_values_and_units(heading):
    reading = read(f"station,lon,lat,{heading}\n" + listed("{s},{x},{y},{v}"))
    assert reading.stations["value"].tolist() == ONCE.iloc[0].tolist()
    assert reading.units == "mm"


def test_an_event_is_placed_by_a_separate_list():
    reading = read({"event.csv": "station,value\n2290,5.5\n1078,7\n", "list.csv": LISTS["id,lon,lat"]})
    assert reading.stations["value"].to_dict() == {IDS[1]: 5.5, IDS[0]: 7}


def test_a_point_among_decimal_commas_in_a_workbook_is_asked_about():
    cells = [["id", "lon", "lat", "altitude"], ["a", "9,51", "47,02", 497], ["b", "7,14", "46,48", "1.028"]]
    files = {"list.xlsx": workbook({"Stations": cells})}
    assert question(files).option == "decimal"
    assert read(files, decimal=",").stations["altitude"].tolist() == [497, 1028]


def points(places):
    features = [{"id": s, "geometry": {"type": "Point", "coordinates": xy}} for s, xy in places.items()]
    return json.dumps({"type": "FeatureCollection", "features": features}, indent=1)


@pytest.mark.parametrize("gap", [None, float("nan")])
def test_a_feature_with_a_gap_in_its_coordinates_is_left_out(gap):
    reading = read({"list.geojson": points(PLACES | {"99": (gap, 47)})})
    assert_places(reading.stations)
    assert "no coordinates, left out: 99" in "".join(reading.report.suspects)


def test_a_comment_in_geojson_is_named():
    assert "line 1: not valid JSON" in str(refusal({"list.geojson": "// my gauges\n" + points(PLACES)}))
