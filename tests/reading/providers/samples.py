"""Made-up rain at two gauges, written as each weather service would.

A writer takes a gauge and gives its files. Where the format has flags, it adds a value that failed the
quality check on FAILED, and a total of several days on SEVERAL_DAYS. Neither may become a maximum.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tests.reading.records.samples import zipped

GAP, FAILED, SEVERAL_DAYS = pd.to_datetime(["2000-02-10", "2001-06-15", "2000-09-20"])
_HOURS = pd.date_range("2000-01-01 01:00", "2001-01-01", freq="h")


class Gauge(NamedTuple):
    number: int
    name: str
    lon: float
    lat: float
    height: int

    @property
    def rain(self):
        days = pd.date_range("2000-01-01", "2001-12-31")
        rain = (np.random.default_rng(self.number).exponential(8, len(days)) - 6).clip(0).round(1)
        return pd.Series(rain, days).mask(days.isin([GAP, FAILED, SEVERAL_DAYS]))

    @property
    def hourly(self):
        """Stamped at the end of each hour."""
        rain = (np.random.default_rng(self.number).exponential(2, len(_HOURS)) - 4).clip(0).round(1)
        return pd.Series(rain, _HOURS).mask(_HOURS == GAP)

    def days(self, gap, flag="", failed=None, several=None, scale=1, form=".1f"):
        """Each day, its rain as text, and its flag."""
        for day, value in self.rain.items():
            if (own := {FAILED: failed, SEVERAL_DAYS: several}.get(day)) is not None:
                yield day, format(222.2 * scale, form), own
            else:
                yield day, gap if np.isnan(value) else format(value * scale, form), flag

    def hours(self, gap, scale=1, form=".1f"):
        return ((t, gap if np.isnan(v) else format(v * scale, form)) for t, v in self.hourly.items())

    def tenths(self, *arguments, **flags):
        return self.days(*arguments, **flags, scale=10, form=".0f")


GAUGES = [Gauge(412, "VALLÉE HAUTE", -0.5125, 47.25, 310), Gauge(977, "LOW MOOR", 0.25, 47.5125, 42)]


def heat(day):
    return 20 + day.day / 10


def months(days):
    by_month = {}
    for day, *entry in days:
        by_month.setdefault(day.replace(day=1), []).append(entry)
    return by_month.items()


def text(*parts):
    return "".join(f"{line}\n" for part in parts for line in ([part] if isinstance(part, str) else part))


def _ghcn_list():
    line = "ZZC00000{0.number} {0.lat:8.4f} {0.lon:9.4f} {0.height:6.1f}    {0.name:30}     GSN 12345"
    return {"ghcnd-stations.txt": text(map(line.format, [*GAUGES, Gauge(100, "FAR AWAY", 120, -30, -999.9)]))}


def ghcn_dly(g):
    lines = []
    for month, days in months(g.tenths("-9999", " ", failed="G")):
        rain = "".join(f"{value:>5} {flag}6" for value, flag in days)
        highs = "".join(f"{201 + day:5}  6" for day in range(len(days)))
        for element, entries in (("TMAX", highs), ("PRCP", rain)):
            lines.append(f"ZZC00000{g.number}{month:%Y%m}{element}{entries}" + "-9999   " * (31 - len(days)))
    return {f"ZZC00000{g.number}.dly": text(lines), **_ghcn_list()}


def ghcn_by_station(g):
    lines = [
        f"ZZC00000{g.number},{day:%Y%m%d},{entry},7,0700"
        for day, value, flag in g.tenths("", failed="X")
        for entry in [f"TMAX,{200 + day.day},,", *([f"PRCP,{value},,{flag}"] if value else [])]
    ]
    return {f"ZZC00000{g.number}.csv": text(lines), **_ghcn_list()}


def _ghcn_wide(g, days, high):
    header = '"STATION","DATE","LATITUDE","LONGITUDE","ELEVATION","NAME","PRCP","PRCP_ATTRIBUTES","TMAX"'
    place = f'"{g.lat}","{g.lon}","{g.height}.0","{g.name}, ZZ"'
    lines = (f'"ZZC00000{g.number}","{d:%Y-%m-%d}",{place},"{v}",",{q},7","{high(d)}"' for d, v, q in days)
    return {f"{g.number}.csv": text(header, lines)}


def ghcn_access(g):
    return _ghcn_wide(g, g.days("", failed="G", scale=10, form="5.0f"), lambda day: f"{200 + day.day:5}")


def ghcn_export_metric(g):
    return _ghcn_wide(g, g.days("", failed="G"), heat)


def ghcn_export_inches(g):
    return _ghcn_wide(
        g, g.days("", failed="G", scale=1 / 25.4, form=".2f"), lambda d: round(heat(d) * 1.8 + 32)
    )


def _sexagesimal(angle, width):
    seconds = round(abs(angle) * 3600)
    return f"{'-' if angle < 0 else '+'}{seconds // 3600:0{width}}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def ecad(g):
    title = "EUROPEAN CLIMATE ASSESSMENT & DATASET (ECA&D), file created on 01-02-2020\n"
    notes = "FILE FORMAT (MISSING VALUE CODE IS -9999):\n\n24-28 RR   : precipitation amount in 0.1 mm\n"
    series = f"This is the blended series of station {g.name}, NOWHERE (STAID: {g.number}).\n"
    lines = (
        f"{g.number:6},{100000 + g.number + day.year:6},{day:%Y%m%d},{value:>5},{flag if value != '-9999' else 9:5}"
        for day, value, flag in g.tenths("-9999", 0, failed=1)
    )
    places = [
        f"{s.number:5},{s.name:40},FR,{_sexagesimal(s.lat, 2)},{_sexagesimal(s.lon, 3)},{s.height:5}"
        for s in GAUGES
    ]
    return {
        f"RR_STAID{g.number:06}.txt": text(title, notes, series, "STAID, SOUID,    DATE,   RR, Q_RR", lines),
        "stations.txt": text(title, f"STAID,{'STANAME':40},CN,      LAT,       LON,HGHT\n", places),
        "elements.txt": text(
            title, "ELEID,DESC,UNIT\n", "RR1  ,Precipitation amount morning to morning,0.1 mm"
        ),
    }


def _knmi_top(g):
    place = f"# {g.number}:{g.lon:14.4f}{g.lat:13.4f}{g.height:11.2f}  {g.name}"
    title = "# BRON: KONINKLIJK NEDERLANDS METEOROLOGISCH INSTITUUT (KNMI)"
    return title, "# ", "# STN      LON(east)   LAT(north)     ALT(m)  NAME", place, "# "


def knmi_daily(g):
    days = ((day, "-1" if value == "0" and day.day == 3 else value) for day, value, _ in g.tenths(""))
    lines = (f"{g.number:5},{day:%Y%m%d},{200 + day.day:5},{value:>5}" for day, value in days)
    return {f"etmgeg_{g.number}.txt": text(_knmi_top(g), "# STN,YYYYMMDD,   TX,   RH", "# ", lines)}


def knmi_hourly(g):
    starts = ((end - pd.Timedelta("1h"), value) for end, value in g.hours("", 10, ".0f"))
    lines = (f"{g.number:5},{start:%Y%m%d},{start.hour + 1:5},  105,{value:>5}" for start, value in starts)
    return {f"uurgeg_{g.number}.txt": text(_knmi_top(g), "# STN,YYYYMMDD,   HH,    T,   RH", "", lines)}


def knmi_gauge(g):
    lines = (f"{g.number},{day:%Y%m%d},{value:>5},     ," for day, value, _ in g.tenths(""))
    title = "ROYAL NETHERLANDS METEOROLOGICAL INSTITUTE\n"
    return {f"neerslaggeg_{g.number}.txt": text(title, "STN,YYYYMMDD,   RD,   SX,", lines)}


def _dwd_zip(g, header, lines):
    history = text(
        "Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge;von_datum;bis_datum;Stationsname",
        f"{g.number:6};{g.height + 5:8.2f};{g.lat + 0.01:8.4f};{g.lon:8.4f};19380101;19491130;{g.name}",
        f"{g.number:6};{g.height:8.2f};{g.lat:8.4f};{g.lon:8.4f};19491201;        ;{g.name}",
    )
    gaps = text(
        "Stations_ID;Stations_Name;Parameter;Von_Datum;Bis_Datum;Anzahl_Fehlwerte;Beschreibung;eor;",
        [f"{g.number};{g.name};RS;10.02.{year};10.02.{year};1;;eor;" for year in (1990, 1995, 2000)],
    )
    return {
        f"werte_{g.number:05}_hist.zip": zipped(
            {
                f"Metadaten_Geographie_{g.number:05}.txt": history.encode("cp1252"),
                f"Metadaten_Fehlwerte_{g.number:05}.txt": gaps.encode("cp1252"),
                f"Metadaten_Fehlwerte_{g.number:05}.html": "<html></html>",
                f"produkt_{g.number:05}.txt": text(header, lines),
            }
        )
    }


def dwd_climate(g):
    lines = (f"{g.number:11};{d:%Y%m%d};    3;{v:>6};   6;{heat(d):6.1f};eor" for d, v, _ in g.days("-999"))
    return _dwd_zip(g, "STATIONS_ID;MESS_DATUM;QN_4; RSK;RSKF; TXK;eor", lines)


def dwd_gauge(g):
    lines = (f"{g.number:11};{d:%Y%m%d};    9;{v:>6};   6;   0;-999;eor" for d, v, _ in g.days("-999"))
    return _dwd_zip(g, "STATIONS_ID;MESS_DATUM;QN_6;  RS; RSF;SH_TAG;NSH_TAG;eor", lines)


def dwd_hourly(g):
    lines = (f"{g.number:11};{t:%Y%m%d%H};    3;{v:>6};   0;-999;eor" for t, v in g.hours("-999"))
    return _dwd_zip(g, "STATIONS_ID;MESS_DATUM;QN_8;  R1;RS_IND;WRTR;eor", lines)


def _swiss_list():
    header = (
        "station_abbr;station_name;station_data_since;station_height_masl;station_coordinates_lv95_east;"
        "station_coordinates_lv95_north;station_coordinates_wgs84_lat;station_coordinates_wgs84_lon"
    )
    lines = (
        f"{s.name[:3]};{s.name};01.01.1901;{s.height}.0;2600000.0;1200000.0;{s.lat};{s.lon}" for s in GAUGES
    )
    return {"ogd-smn_meta_stations.csv": text(header, lines).encode("cp1252")}


def meteoswiss_daily(g):
    lines = (f"{g.name[:3]};{day:%d.%m.%Y %H:%M};{heat(day)};{value}" for day, value, _ in g.days(""))
    header = "station_abbr;reference_timestamp;tre200dx;rre150d0"
    return {f"ogd-smn_{g.name[:3].lower()}_d_historical.csv": text(header, lines), **_swiss_list()}


def meteoswiss_hourly(g):
    lines = (f"{g.name[:3]};{time:%d.%m.%Y %H:%M};10.5;{value}" for time, value in g.hours(""))
    header = "station_abbr;reference_timestamp;tre200h0;rre150h0"
    return {f"ogd-smn_{g.name[:3].lower()}_h_historical.csv": text(header, lines), **_swiss_list()}


def meteoswiss_order(g):
    lines = (f"{g.name[:3]};{day:%Y%m%d};{heat(day)};{value}" for day, value, _ in g.days("-"))
    return {f"order_{g.number}_data.txt": text("", "stn;time;tre200dx;rre150d0", lines), **_swiss_list()}


def meteo_france_daily(g):
    place = f"01000{g.number};{g.name};{g.lat:.6f};{g.lon:.6f};{g.height}"
    lines = (
        f"{place};{day:%Y%m%d};{value};{flag};{heat(day)};1" for day, value, flag in g.days("", 1, failed=2)
    )
    return {f"Q_{g.number}.csv": text("NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;AAAAMMJJ;RR;QRR;TX;QTX", lines)}


def meteo_france_hourly(g):
    place = f"01000{g.number};{g.name};{g.lat:.6f};{g.lon:.6f};{g.height}"
    lines = (f"{place};{time:%Y%m%d%H};{value};1;10.5;9" for time, value in g.hours(""))
    return {f"H_{g.number}.csv": text("NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;AAAAMMJJHH;RR1;QRR1;T;QT", lines)}


def bom(g):
    header = (
        "Product code,Bureau of Meteorology station number,Year,Month,Day,Rainfall amount (millimetres),"
        "Period over which rainfall was measured (days),Quality"
    )
    lines = (f"IDCJAC0009,{g.number:06},{d:%Y,%m,%d},{v},{n},Y" for d, v, n in g.days("", 1, several=3))
    note = text(
        "Australian Government\nBureau of Meteorology\n\nProduct code: IDCJAC0009 reference: 1\n",
        f"Bureau of Meteorology station number: {g.number}\nStation name: {g.name}\nYear site opened: 1993",
        f"Latitude (decimal degrees, south negative): {g.lat}\nLongitude (decimal degrees, east positive): {g.lon}",
        f"Height of station above mean sea level (metres): {g.height}\nState: WA",
    )
    stem = f"IDCJAC0009_{g.number:06}_1800"
    return {f"{stem}.zip": zipped({f"{stem}_Data.csv": text(header, lines), f"{stem}_Note.txt": note})}


def _quoted(*cells):
    return ",".join(f'"{cell}"' for cell in cells)


_CANADIAN_PLACE = ["Longitude (x)", "Latitude (y)", "Station Name", "Climate ID"]
_CANADIAN_DAY = ["Date/Time", "Year", "Month", "Day", "Data Quality", "Max Temp (°C)", "Max Temp Flag"]
_CANADIAN_DAY += ["Total Rain (mm)", "Total Rain Flag", "Total Precip (mm)", "Total Precip Flag"]


def _canadian_days(g):
    for day, value, flag in g.days("", several="A"):
        yield f"{day:%Y-%m-%d}", day.year, f"{day:%m}", f"{day:%d}", "", heat(day), "", "0.0", "", value, flag


def canada_daily(g):
    lines = (_quoted(g.lon, g.lat, g.name, f"3050{g.number}", *day) for day in _canadian_days(g))
    return {
        f"en_climate_daily_{g.number}.csv": text("\ufeff" + _quoted(*_CANADIAN_PLACE, *_CANADIAN_DAY), lines)
    }


def canada_before_2019(g):
    about = {"Station Name": g.name, "Latitude": g.lat, "Longitude": g.lon, "Elevation": g.height}
    top = [_quoted(*item) for item in (about | {"Climate Identifier": f"3050{g.number}"}).items()]
    lines = (_quoted(*day) for day in _canadian_days(g))
    legend = ["", '"Legend"', '"A","Accumulated"', ""]
    return {f"eng-daily-{g.number}.csv": text(top, legend, _quoted(*_CANADIAN_DAY), lines)}


def canada_hourly(g):
    header = _quoted(
        *_CANADIAN_PLACE, "Date/Time (LST)", "Temp (°C)", "Precip. Amount (mm)", "Precip. Amount Flag"
    )
    place = g.lon, g.lat, g.name, f"3050{g.number}"
    lines = (_quoted(*place, f"{t:%Y-%m-%d %H:%M}", 10.5, v, "" if v else "M") for t, v in g.hours(""))
    return {f"en_climate_hourly_{g.number}.csv": text(header, lines)}


def _midas(g, header, lines):
    top = f"observation_station,G,{g.name}\nmidas_station_id,G,{g.number:05}\nlocation,G,{g.lat},{g.lon}"
    top = f"Conventions,G,BADC-CSV,1\n{top}\nheight,G,{g.height},m\nmissing_value,G,NA\ndata"
    return {f"midas-open_{g.number:05}.csv": text(top, header, lines, "end data")}


def midas_daily(g):
    lines = []
    for day, value, (count, flag) in g.days("NA", (1, 9), failed=(1, 109), several=(4, 9)):
        lines.append(f"{day},2727,RAIN,1,NCM,{count},{g.number},{value},{flag}")
        if day.day == 5:  # the message as it was first received
            lines.append(f"{day},2727,RAIN,0,NCM,1,{g.number},333.3,0")
    return _midas(
        g, "ob_date,id,id_type,version_num,met_domain_name,ob_day_cnt,src_id,prcp_amt,prcp_amt_q", lines
    )


def midas_hourly(g):
    lines = [f"{time},2727,RAIN,1,1,SREW,{g.number},{value},9" for time, value in g.hours("NA")]
    lines += [f"{time},2727,RAIN,12,1,NCM,{g.number},88.8,9" for time in _HOURS[8::12]]
    header = "ob_end_time,id,id_type,ob_hour_count,version_num,met_domain_name,src_id,prcp_amt,prcp_amt_q"
    return _midas(g, header, sorted(lines))


def hidroweb(g):
    names = [f"Chuva{day:02}" for day in range(1, 32)]
    header = [
        "EstacaoCodigo",
        "NivelConsistencia",
        "Data",
        "Maxima",
        *names,
        *(f"{n}Status" for n in names),
        "",
    ]
    lines = []
    for month, days in reversed(months(g.days("", "1", failed="3", several="4"))):
        values, flags = zip(*days, *[("", "0")] * (31 - len(days)), strict=True)
        row = f"00000{g.number};{{}};{month:%d/%m/%Y};;{{}};{';'.join(flags)};"
        if month.month == 3:  # raw values, which the checked ones replace
            lines.append(row.format(1, ";".join(["333,3"] * 31)))
        lines.append(row.format(2 if month.month < 7 else 1, ";".join(values).replace(".", ",")))
    top = "Sistema de Informações Hidrológicas\n\nNivelConsistencia: 1 = Bruto, 2 = Consistido\n"
    places = (f"{s.number};{s.name};1;{s.lat};{s.lon};{s.height}".replace(".", ",") for s in GAUGES)
    return {
        f"chuvas_C_00000{g.number}.csv": text(top, ";".join(header), lines).encode("cp1252"),
        "inventario.csv": text("Codigo;Nome;BaciaCodigo;Latitude;Longitude;Altitude", places),
    }


DAILY_WRITERS = [
    *(
        ghcn_dly,
        ghcn_by_station,
        ghcn_access,
        ghcn_export_metric,
        ghcn_export_inches,
        ecad,
        knmi_daily,
        knmi_gauge,
    ),
    *(dwd_climate, dwd_gauge, meteoswiss_daily, meteoswiss_order, meteo_france_daily, bom, canada_daily),
    *(canada_before_2019, midas_daily, hidroweb),
]
HOURLY_WRITERS = [
    knmi_hourly,
    dwd_hourly,
    meteoswiss_hourly,
    meteo_france_hourly,
    canada_hourly,
    midas_hourly,
]


def download(writer, gauges=GAUGES):
    return {name: data for gauge in gauges for name, data in writer(gauge).items()}
