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
