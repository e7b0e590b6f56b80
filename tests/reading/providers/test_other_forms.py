"""The services' older and rarer layouts, in a few lines each."""

import pytest

from condsim import wettest_days
from tests.reading.records.samples import read

DAYS = [(1, "5.5", False), (2, "99.9", True), (3, "7.5", False), (4, "1.5", False), (5, "2.5", False)]


def lines(header, row, flags=("", "")):
    rows = (row.format(day=d, mm=mm, tenths=mm.replace(".", ""), flag=flags[bad]) for d, mm, bad in DAYS)
    return "\n".join([header, *rows]) + "\n"


FORMS = {
    "export before 2016": lines(
        "STATION,STATION_NAME,ELEVATION,LATITUDE,LONGITUDE,DATE,PRCP,Measurement Flag,Quality Flag,Source Flag",
        "GHCND:ZZC00000412,A ZZ,10,47.5,8.5,2000010{day},{tenths}, ,{flag},7",
        " O",
    ),
    "by year, with a header": lines(
        "ID,DATE,ELEMENT,DATA_VALUE,M_FLAG,Q_FLAG,S_FLAG,OBS_TIME",
        "ZZC00000412,2000010{day},PRCP,{tenths},,{flag},7,",
        " O",
    ),
    "GeoMet": lines(
        "x,y,STATION_NAME,CLIMATE_IDENTIFIER,LOCAL_DATE,TOTAL_PRECIPITATION,TOTAL_PRECIPITATION_FLAG",
        "-80.5,47.5,A,611E001,2000-01-0{day} 00:00:00,{mm},{flag}",
        " F",
    ),
    "French order": lines("POSTE;DATE;RR;QRR", "01000412;2000010{day};{mm};{flag}", "12").replace(".", ","),
    "French order without codes": lines("POSTE;DATE;RR;TN", "01000412;2000010{day};{mm};{day}").replace(
        "99.9", ""
    ),
    "French six minutes": lines("POSTE;DATE;RR6", "01000412;2000010{day}1206;{mm}").replace("99.9", ""),
    "export with nines": lines(
        "STATION,STATION_NAME,ELEVATION,LATITUDE,LONGITUDE,DATE,PRCP",
        "GHCND:ZZC00000412,A ZZ,10,47.5,8.5,2000010{day},{tenths}",
    ).replace("999", "9999"),
    "Canada in French": lines(
        '"Longitude (x)","Latitude (y)","Nom de la Station","ID climatologique","Date/Heure","Temp max.(°C)",'
        '"Précip. tot. (mm)","Précip. tot. Indicateur"',
        '"-73,5","47,5","RIVIÈRE","702S412","2000-01-0{day}","-{day},5","{mm}","{flag}"',
        " A",
    ).replace(".5", ",5"),
    "Canada in French before 2019": lines(
        '"Nom de la Station","RIVIÈRE"\n"Latitude","47,5"\n"Longitude","-73,5"\n"Altitude","108,80"\n'
        '"Identification Climat","702S412"\n\n'
        '"Date/Heure","Année","Mois","Jour","Précip. tot. (mm)","Précip. tot. Indicateur"',
        '"2000-01-0{day}","2000","01","0{day}","{mm}","{flag}"',
        " A",
    )
    .replace(".5", ",5")
    .encode("cp1252"),
    "NBCN": lines("station/location;date;rre150d0", "ABC;2000010{day};{mm}").replace("99.9", "-"),
    "order in columns": lines("stn time rre150d0", "ABC  2000010{day}   {mm}").replace("99.9", "-"),
    "ten minutes": lines(
        "STATIONS_ID;MESS_DATUM;QN;RWS_DAU_10;RWS_10;eor", "412;2000010100{day}0;3;10;{mm};eor"
    ).replace("99.9", "-999"),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_sound_values_are_read_in_mm(form):
    reading = read(FORMS[form], value_column="precipitation", completeness=0)
    assert (reading.units, float(reading.records["value"].max())) == ("mm", 7.5)
    assert list(wettest_days(reading.records).iloc[:, 0]) == [7.5, 5.5, 2.5, 1.5]


@pytest.mark.parametrize(
    ("series", "listed"),
    [
        (
            lines("STAID, SOUID, DATE, RR, Q_RR", "412,100412,2000010{day},{tenths},0"),
            "STAID, SOUID,SOUNAME ,CN,      LAT,       LON,HGHT,ELEI\n"
            "  412,100412,AU, UPPER ,CH,+47:30:00,-000:30:00,  10,RR1\n",
        ),
        (
            lines(
                "ob_date, id, version_num, ob_day_cnt, src_id, prcp_amt",
                "2000-01-0{day} 00:00, 1, 1, 1, 412, {mm}",
            ),
            "data\nsrc_id,station_name,station_latitude,station_longitude,station_elevation\n"
            '00412,"AU, UPPER",47.5,-0.5,10\nend data\n',
        ),
    ],
    ids=["ECA&D sources", "MIDAS metadata"],
)
def test_a_services_other_list_places_its_stations(series, listed):
    stations = read({"a.txt": series, "b.txt": listed}, completeness=0).stations
    point = stations.to_crs(4326).geometry.iloc[0]
    assert (stations["name"].iloc[0], point.x, point.y) == (
        "AU, UPPER",
        pytest.approx(-0.5),
        pytest.approx(47.5),
    )


def place_of(reading):
    point = reading.stations.to_crs(4326).geometry.iloc[0]
    return reading.stations.index[0], reading.stations["name"].iloc[0], round(point.x, 6), round(point.y, 6)


@pytest.mark.parametrize("form", ["Canada in French", "Canada in French before 2019"])
def test_canadian_files_in_french_are_placed(form):
    assert place_of(read(FORMS[form], completeness=0)) == ("702S412", "RIVIÈRE", -73.5, 47.5)


@pytest.mark.parametrize(
    "entry",
    ["# 412:         5.250       52.500       1.90  DE KAMP", "# 412    5.250   52.500   -4.30   DE KAMP  "],
)
def test_knmi_stations_are_placed_from_the_old_and_the_new_table(entry):
    top = f"# STN      LON(east)   LAT(north)     ALT(m)  NAME\n{entry}\n# STN,YYYYMMDD,   RH"
    reading = read(lines(top, "  412,2000010{day},  {tenths}"), completeness=0)
    assert place_of(reading) == ("412", "DE KAMP", 5.25, 52.5)


def test_an_unknown_height_in_the_ghcn_list_is_no_height():
    listed = "ZZC00000412  47.5000    8.5000 -999.9    AU\n"
    reading = read({"a.csv": FORMS["by year, with a header"], "ghcnd-stations.txt": listed}, completeness=0)
    assert place_of(reading) == ("ZZC00000412", "AU", 8.5, 47.5)
    assert "elevation" not in reading.stations


@pytest.mark.parametrize(
    ("asked", "station"), [("prcp_amt", "2727"), ("precipitation", "412"), (None, "412")]
)
def test_a_midas_station_keeps_its_gauges_number_when_the_heading_is_given(asked, station):
    text = lines(
        "ob_date,id,version_num,ob_day_cnt,src_id,prcp_amt", "2000-01-0{day} 09:00,2727,1,1,412,{mm}"
    )
    assert list(read(text, value_column=asked, completeness=0).records["station"].values) == [station]
