"""One daily series, in the shapes that data portals and yearbooks give it. All the contents are made up."""

import calendar

import pandas as pd
import pytest

from tests.reading.records.samples import (
    DAILY,
    DAILY_MAXIMA,
    FIRST,
    IDS,
    MONTHLY,
    PLACES,
    STATIONS,
    assert_places,
    assert_values,
    lines,
    read,
    refusal,
    rows,
    workbook,
)

ONE = DAILY[FIRST]
YEARS = list(DAILY_MAXIMA.index)
MONTHS = list(calendar.month_abbr)[1:]


def days(template):
    return lines(template, DAILY, [FIRST])


def on(year, month, day, absent=""):
    return str(ONE[pd.Timestamp(year, month, day)]) if day <= calendar.monthrange(year, month)[1] else absent


def month_rows(start, cell="{}", absent="", sep=","):
    return "".join(
        start.format(t=t)
        + sep
        + sep.join(cell.format(on(t.year, t.month, d, absent)) for d in range(1, 32))
        + "\n"
        for t in MONTHLY.index
    )


def yearbook(year, start=""):
    return "".join(
        f"{start}{d}," + ",".join(on(year, m, d) for m in range(1, 13)) + "\n" for d in range(1, 32)
    )


def numbered(pattern, count=31, sep=","):
    return sep.join(pattern.format(n + 1) for n in range(count))


def year_rows(frame=MONTHLY[FIRST], start="", end=""):
    return "".join(f"{start}{y}," + ",".join(map(str, frame[str(y)])) + end + "\n" for y in YEARS)


def years_across(label):
    return "".join(
        label.format(t=t) + "," + ",".join(on(y, t.month, t.day) for y in YEARS) + "\n"
        for t in ONE["2000"].index
    )


DATES = [
    "%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y", "%Y%m%d", "%Y/%m/%d", "%d-%b-%Y", "%d-%b-%y",
    '"%B %d, %Y"', "%d%b%Y", "%Y-%m-%dT09:00:00Z", "%Y-%m-%d 00:00:00+01:00", "%m/%d/%Y 12:00:00 AM",
    "%Y%m%d06",
    '"%A, %d %B %Y"', "%Y %m %d", "%d%m%Y", "%Y-%j", "%Y%j",
]  # fmt: skip


@pytest.mark.parametrize("spelling", DATES)
def test_date_spellings(spelling):
    reading = read({f"{FIRST}.csv": "date,rain\n" + days(f"{{t:{spelling}}},{{v}}")})
    assert_values(reading, DAILY_MAXIMA[[FIRST]])
    assert reading.records["date"].sel(year=2001).values.astype("datetime64[D]") == ONE["2001"].idxmax()


ONE_STATION = {
    "comments and a row of widths": "# Retrieved: 2020-01-01\n#  1078 RIVER AT TOWN, MD\n#\n"
    "agency_cd\tsite_no\tdatetime\t68_00060_00003\t68_00060_00003_cd\n5s\t15s\t20d\t14n\t10s\n"
    + days("AGCY\t{s}\t{t:%F}\t{v}\tA:e"),
    "prose above": "THESE DATA ARE FREE, file created on 22-07-2020\n\n"
    "FILE FORMAT (MISSING VALUE CODE IS -9999):\n\n"
    "01-06 STAID: Station identifier\n08-13 SOUID: Source identifier\n15-22 DATE : Date YYYYMMDD\n"
    "24-28 RR   : amount in 0.1 mm\n30-34 Q_RR : Quality code (0='valid'; 1='suspect'; 9='missing')\n\n"
    "STAID, SOUID,    DATE,   RR, Q_RR\n" + days("{s:>6},100931,{t:%Y%m%d},{v:5},    0"),
    "header in a comment": "# SOURCE: AN INSTITUTE\n# STN   LON(east)  LAT(north)  NAME\n"
    "# 1078: 9.502  47.017  RAGAZ\n#\n"
    "# STN,YYYYMMDD,   RH\n#\n" + days("  {s},{t:%Y%m%d},{v:5}"),
    "blank times of day": "# Title: STATION DATA FILE\n# Data-No.: 1078\n# River: RHINE\n"
    "# Station: BAD RAGAZ\n"
    "# Unit of measure: m³/s\n# DATA\nYYYY-MM-DD;hh:mm; Value\n" + days("{t:%F};--:--;{v:11.3f}"),
    "long headings": "Product code,Bureau station number,Year,Month,Day,Rainfall amount (millimetres),"
    "Period over which rainfall was measured (days),Quality\n" + days("IDC0009,00{s},{t:%Y,%m,%d},{v},1,Y"),
    "date and its parts": '"Longitude (x)","Latitude (y)","Station Name","Climate ID",'
    '"Date/Time","Year","Month","Day",'
    '"Total Precip (mm)","Total Precip Flag"\n'
    + days('"{x}","{y}","{name}","{s}","{t:%F}","{t:%Y}","{t:%m}","{t:%d}","{v}",""'),
    "French": "NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;AAAAMMJJ;RR;QRR\n"
    + days("{s};{name};{y};{x};497;{t:%Y%m%d};{v};1"),
    "details and no header": "file,timestamp,2020-01-01T10:00:00\nstation,id,1078\nstation,name,Bad Ragaz\n"
    "dataType,units,m3/s\ndata,first,2000-01-01\ndata,last,2002-12-31\n" + days("{t:%F},{v}"),
    "small tables above": "Stationsnamn;Stationsnummer;Mäthöjd (meter)\nBad Ragaz;1078;2.0\n\n"
    "Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd;Latitud;Longitud\n"
    "1961-01-01 00:00:00;2020-01-01 00:00:00;497.0;47.0175;9.5025\n\n"
    "Från Datum Tid (UTC);Till Datum Tid (UTC);Representativt dygn;Nederbördsmängd;Kvalitet;;Tidsutsnitt:\n"
    + days("{t:%F} 06:00:01;{t:%F} 18:00:00;{t:%F};{v};G"),
    "padded and no header": "Messstelle:       ;Bad Ragaz\nHZB-Nummer:       ;1078\nHöhe:    ;497\nWerte:\n"
    + days("{t:%d.%m.%Y} 07:00:00;{v:8}   ").replace(";     0.", ";     0,"),
    "a flag on a few rows": days("{t:%F},{v}").replace("\n2002-03-01", ",E\n2002-03-01"),
    "a history above the values": "Messstelle:;Bad Ragaz\nHöhe:\n gültig seit:;Höhe [m]:\n 01.01.1971;497\n"
    "Koordinaten:\n gültig seit:;Länge:;Breite:\n 01.01.1971;09 30 09;47 01 03\nEinheit:;mm\nWerte:\n"
    + days("{t:%d.%m.%Y} 07:00:00;{v}"),
    "sections": "[STATION NUMBER]\n1078\n[END]\n[Details]\nYear Type,Water Year\n[END]\n"
    "[Rejected]\n1982,1982\n[END]\n[Daily Values]\n" + days("{t:%d %b %Y}, {v:8.3f}") + "[END]\n",
    "a label for each row": "system:index,date,mean,name\n" + days("{t:%Y%m%d}_0,{t:%F},{v},{name}"),
    "parts and no header": days("0000{s} {t:%Y %m %d} {v:8.2f} A"),
    "day first and no header": days("{t:%d %m %Y} {v}"),
    "name and no header": days('"{s}","{name}","{t:%Y}","{t:%m}","{t:%d}",{v},""'),
    "day of the year": "-BEGIN HEADER-\nDates (month/day/year): 01/01/2000 through 12/31/2002\n"
    "-END HEADER-\nYEAR,DOY,PRECTOT\n" + days("{t:%Y,%j},{v}"),
    "day of the year called day": "year,day,rain\n" + days("{t:%Y,%j},{v}"),
    "initials": "Y,M,D,P\n" + days("{t:%Y,%m,%d},{v}"),
    "short parts": "YY MM DD RR\n" + days("{t:%y %m %d} {v}"),
    "French parts": "AAAA;MM;JJ;RR\n" + days("{t:%Y;%m;%d};{v}"),
    "closing line": "data\nob_date,src_id,prcp_amt\n" + days("{t:%F} 09:00:00,{s},{v}") + "end data\n",
    "logger": '"TOA5","1078","CR1000","1234"\n"TIMESTAMP","RECORD","Rain_mm_Tot"\n"TS","RN","mm"\n'
    '"","","Tot"\n' + "".join(f'"{t}",{n + 700},{v}\n' for n, (t, v) in enumerate(ONE.items())),
    "date and time apart": "Date Time Rain\n" + days("{t:%d/%m/%Y} 09:00 {v}"),
    "spreadsheet day numbers": "date,rain\n" + "".join(f"{36526 + n},{v}\n" for n, v in enumerate(ONE)),
    "decimal years": "year,rain\n"
    + "".join(f"{t.year + (t.day_of_year - 0.5) / (365 + t.is_leap_year):.4f},{v}\n" for t, v in ONE.items()),
    "days across": f"year,month,{numbered('{}')}\n" + month_rows("{t:%Y,%m}", absent="-99.9"),
    "days across, no header": month_rows("1078 {t:%Y %m}", absent="-999", sep=" "),
    "days across, flags": f"STATION_NUMBER,YEAR,MONTH,NO_DAYS,{numbered('FLOW{0},FLOW_SYMBOL{0}')}\n"
    + month_rows("1078,{t:%Y,%m},{t.days_in_month}", "{},"),
    "days across, dated": f"EstacaoCodigo;Data;Total;{numbered('Chuva{:02}', sep=';')}\n"
    + month_rows("1078;{t:%d/%m/%Y};500", sep=";"),
    "days down, months across": f"Year,Day,{','.join(MONTHS)}\n"
    + "".join(yearbook(y, f"{y},") for y in YEARS),
    "a yearbook's pages": "".join(
        f"Year: {y}\nDay,{','.join(MONTHS)}\n{yearbook(y)}Total{',99' * 12}\n\n" for y in YEARS
    ),
    "days down, years across": "month,day,2000,2001,2002\n" + years_across("{t.month},{t.day}"),
    "named days down, years across": "Date,2000,2001,2002\n" + years_across("{t:%d-%b}"),
    "months across": f"Year,{','.join(MONTHS)},Annual\n" + year_rows(end=",999.5"),
    "months across, initials": "Year,J,F,M,A,M,J,J,A,S,O,N,D\n" + year_rows(),
    "months across, seasons beside": f"year,{','.join(MONTHS)},win,spr,sum,aut,ann\n"
    + year_rows(end=",300,300,300,300,1200"),
    "months across, numbered": f"station,year,{numbered('P{:02}', 12)}\n" + year_rows(start="1078,"),
    "months across, no header": year_rows(start="1078,"),
    "months down, years across": "Month,2000,2001,2002\n"
    + "".join(
        f"{name}," + ",".join(map(str, MONTHLY[FIRST].iloc[n::12])) + "\n" for n, name in enumerate(MONTHS)
    ),
    "months, units row": "Bad Ragaz\nEstimated data is marked with a *.\n   yyyy  mm    rain\n"
    "                 mm\n" + lines("   {t.year}  {t.month:2}  {v:6}", MONTHLY, [FIRST]),
    "months, sentences above": "Missing data (more than 2 days missing in month) is marked by ---.\n"
    " yyyy  mm    rain  sun\n"
    + lines(" {t.year}  {t.month:2}  {v:6}  ---", MONTHLY, [FIRST])[:-1]
    + "  Provisional\n",
    "months, compact": "month,rain\n" + lines("{t:%Y%m},{v}", MONTHLY, [FIRST]),
    "months, named": "month,rain\n" + lines("{t:%b-%y},{v}", MONTHLY, [FIRST]),
    "months, year written once": "year,month,rain\n"
    + "".join(f"{t.year if t.month == 1 else ''},{t:%B},{v}\n" for t, v in MONTHLY[FIRST].items()),
}


@pytest.mark.parametrize("layout", ONE_STATION)
def test_series_of_one_station(layout):
    reading = read({f"{FIRST}.txt": ONE_STATION[layout], "stations.csv": STATIONS}, date_order="day-first")
    assert_values(reading, DAILY_MAXIMA[[FIRST]])
    assert "date" in reading.records


SEVERAL = {
    "wide": f"date,{','.join(IDS)}\n" + rows("{t:%F},{a},{b},{c}", DAILY),
    "wide, parts": f"year,month,day,{','.join(IDS)}\n" + rows("{t:%Y,%m,%d},{a},{b},{c}", DAILY),
    "wide, water year beside": f"date,water year,{','.join(IDS)}\n"
    + rows("{t:%F},{t:%Y},{a},{b},{c}", DAILY),
    "long": "id,date,value\n" + lines("{s},{t:%F},{v}", DAILY),
    "long, by date": "id,date,value\n" + rows("1078,{t:%F},{a}\n2290,{t:%F},{b}\n3415,{t:%F},{c}", DAILY),
    "months across": MONTHLY.T.rename(columns=lambda t: f"{t:%Y-%m}").to_csv(index_label="station"),
    "days across": DAILY.T.rename(columns=lambda t: f"{t:X%Y.%m.%d}").to_csv(index_label="station"),
    "stacked": "".join(f"Station: {s}\ndate,rain\n" + lines("{t:%F},{v}", DAILY, [s]) for s in IDS),
    "a file for each year": {
        f"{y}.csv": f"date,{','.join(IDS)}\n" + rows("{t:%F},{a},{b},{c}", DAILY.loc[str(y)]) for y in YEARS
    },
    "workbook": {"data.xlsx": workbook({"Daily": [["Date", *IDS], *DAILY.itertuples()]})},
}


@pytest.mark.parametrize("layout", SEVERAL)
def test_series_of_several_stations(layout):
    assert_values(read(SEVERAL[layout]), DAILY_MAXIMA)


def test_a_yearbook_with_a_sheet_for_each_year():
    pages = {str(y): [["Day", *MONTHS], *(line.split(",") for line in yearbook(y).split())] for y in YEARS}
    assert_values(read({f"{FIRST}.xlsx": workbook(pages)}), DAILY_MAXIMA[[FIRST]])


def test_one_variable_among_several_with_no_header():
    text = days("XX000{s},{t:%Y%m%d},PRCP,{v},,,7,0700\nXX000{s},{t:%Y%m%d},TMAX,2{t.day},,,7,0700")
    reading = read(text, value_column="column 4", where="column 3=PRCP")
    assert_values(reading, DAILY_MAXIMA[[FIRST]].set_axis(["XX0001078"], axis=1))


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%m/%d/%Y"])
def test_the_first_of_every_month_shows_the_order_of_dates(spelling):
    reading = read("station,date,rain\n" + lines(f"{{s}},{{t:{spelling}}},{{v}}", MONTHLY))
    assert_values(reading, DAILY_MAXIMA)


def test_a_stray_separator_is_not_taken_for_a_flag():
    error = refusal("station,date,rain\n" + lines("{s},{t:%F},{v}", DAILY) + "1078,2003-01-01,12,5\n")
    assert "4 fields where the table has 3" in str(error)


@pytest.mark.parametrize(
    ("details", "crs"),
    [
        ("Location: Latitude  47.0175   Longitude 9.5025", None),
        ("Location: 756911E 209351N, Lat 47.0175 Lon 9.5025, 497 metres amsl", None),
        ("latitude,longitude,elevation\n47.0175,9.5025,497.0\n", None),
        ('Ostwert:,538190,Nordwert:,5207231,"ETRS89 / UTM Zone 32N"', "EPSG:25832"),
    ],
)
def test_a_place_written_above_the_series(details, crs):
    reading = read({f"{FIRST}.csv": f"{details}\ndate,rain\n" + days("{t:%F},{v}")}, crs=crs)
    assert_places(reading.stations, {FIRST: PLACES[FIRST]}, tolerance=1e-4)
    assert not [text for text in reading.report.suspects if "short record" not in text]


def test_a_long_heading_that_ends_in_station_number():
    text = "Product,Bureau of Meteorology station number,date,rain\n" + lines("P9,{s},{t:%F},{v}", DAILY)
    assert_values(read(text), DAILY_MAXIMA)
