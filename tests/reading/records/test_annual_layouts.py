"""One table of annual maxima, laid out in the ways that people keep it."""

import pytest

from tests.reading.records.samples import (
    FIRST,
    IDS,
    MAXIMA,
    NAMES,
    PLACES,
    STATIONS,
    assert_places,
    assert_values,
    lines,
    read,
    rows,
    workbook,
    zipped,
)

HEAD = ",".join(IDS)
WIDE = f"year,{HEAD}\n" + rows("{t},{a},{b},{c}")
YEARS = list(MAXIMA.index)


def across(heading="{}", label="{s}", corner="station", end=""):
    body = [[label.format(s=s, name=NAMES[s], x=PLACES[s][0], y=PLACES[s][1]), *MAXIMA[s]] for s in IDS]
    return "".join(
        ",".join(map(str, row)) + end + "\n" for row in [[corner, *map(heading.format, YEARS)], *body]
    )


def each(template):
    return {s: lines(template, stations=[s]) for s in IDS}


def first_of_group(template):
    """As a pivot table or merged cells leave it: the station stands on its first row only."""
    return "".join(s + text for s, text in each(template).items())


LAYOUTS = {
    "wide": WIDE,
    "wide, empty corner": WIDE.removeprefix("year"),
    "wide, names": f"Jahr,{','.join(NAMES.values())}\n" + rows("{t},{a},{b},{c}"),
    "wide, ids over names": f"id,{HEAD}\nyear,{','.join(NAMES.values())}\n" + rows("{t},{a},{b},{c}"),
    "wide, units row": f"year,{HEAD}\n,mm,mm,mm\n" + rows("{t},{a},{b},{c}"),
    "wide, units in names": "year,1078 (mm),2290 (mm),3415 (mm)\n" + rows("{t},{a},{b},{c}"),
    "wide, R's names": '"","year","X1078","X2290","X3415"\n' + rows('"r{t}",{t},{a},{b},{c}'),
    "wide, R's row names": '"1078" "2290" "3415"\n' + rows('"{t}" {a} {b} {c}'),
    "wide, prefixed": "year,P_1078,P_2290,P_3415\n" + rows("{t},{a},{b},{c}"),
    "wide, name and id": "year,"
    + ",".join(f"{NAMES[s]} ({s})" for s in IDS)
    + "\n"
    + rows("{t},{a},{b},{c}"),
    "wide, pandas levels": f",rain,rain,rain\nstation,{HEAD}\nyear,,,\n" + rows("{t},{a},{b},{c}"),
    "wide, statistics below": WIDE + "\nMean,1,2,3\nMax,70.1,80.2,90.3\nStd. dev.,1.5,2.5,3.5\nn,12,12,12\n",
    "wide, mean beside": f"year,{HEAD},Mean,Max\n" + rows("{t},{a},{b},{c},44.4,{a}"),
    "wide, flags": "year,1078,flag,2290,flag,3415,flag\n" + rows("{t},{a},1,{b},1,{c},2"),
    "wide, dates beside": "year,1078,date,2290,date,3415,date\n"
    + rows("{t},{a},{t}-07-14,{b},{t}-08-15,{c},{t}-06-16"),
    "wide, latest first": f"year,{HEAD}\n" + rows("{t},{a},{b},{c}", MAXIMA[::-1]),
    "wide, split years": f"Water year,{HEAD}\n"
    + "".join(f"{t - 1}/{t % 100:02},{a},{b},{c}\n" for t, a, b, c in MAXIMA.itertuples()),
    "wide, year-end stamps": f"time,{HEAD}\n" + rows("{t}-12-31,{a},{b},{c}"),
    "wide, footnotes": WIDE + "\nSource: the cantons, 2003\n* estimated\n",
    "wide, markdown": "| year | 1078 | 2290 | 3415 |\n|---|---|---|---|\n"
    + rows("| {t} | {a} | {b} | {c} |"),
    "wide, sep line": "sep=;\n" + WIDE.replace(",", ";"),
    "side by side": "year,1078,year,2290,year,3415\n"
    + "".join(
        f"{t},{MAXIMA.iloc[n, 0]},{YEARS[~n]},{MAXIMA.iloc[~n, 1]},{YEARS[n - 1]},{MAXIMA.iloc[n - 1, 2]}\n"
        for n, t in enumerate(YEARS)
    ),
    "side by side, names above": "1078,,,2290,,,3415,\nYear,Rain,,Year,Rain,,Year,Rain\n"
    + "".join(
        f"{t},{MAXIMA.iloc[n, 0]},,{YEARS[~n]},{MAXIMA.iloc[~n, 1]},,{t},{MAXIMA.iloc[n, 2]}\n"
        for n, t in enumerate(YEARS)
    ),
    "side by side, own headings": "year_a,1078,flag,year_b,2290,year_c,3415\n"
    + "".join(
        f"{t},{MAXIMA.iloc[n, 0]},1,{YEARS[~n]},{MAXIMA.iloc[~n, 1]},{t},{MAXIMA.iloc[n, 2]}\n"
        for n, t in enumerate(YEARS)
    ),
    "wide, two-digit years": f"year,{HEAD}\n"
    + rows("{t},{a},{b},{c}", MAXIMA.rename(lambda year: year % 100)),
    "wide, estimates in brackets": f"year,{HEAD}\n" + rows("{t},({a}),[{b}],{c}"),
    "wide, ids in thousands": "year;1 078;2 290;3 415\n" + rows("{t};{a};{b};{c}"),
    "across, as pandas prints it": MAXIMA.T.to_string(),
    "across": across(),
    "across, prefixed": across("P_{}"),
    "across, R's names": across("X{}"),
    "across, with places": across(label="{s},{name},{y},{x}", corner="Código,Nombre,Latitud,Longitud"),
    "across, trailing commas": across(end=",,"),
    "long": "station,year,value\n" + lines("{s},{t},{v}"),
    "long, no header": lines("{s} {t} {v}"),
    "long, names": "Estação;Ano;Precipitação máxima (mm)\n" + lines("{name};{t};{v}"),
    "long, places": "site,lat,lon,year,amax\n" + lines("{s},{y},{x},{t},{v}"),
    "long, padded ids": "STATIONS_ID;JAHR;RS\n" + lines("{s:0>6};{t};{v}"),
    "long, float ids": "station,year,value\n" + lines("{s}.0,{t}.0,{v}"),
    "long, dates": "station,date,flow\n" + lines("{s},14/07/{t},{v}"),
    "long, year and date": "station,year,date of max,flow\n" + lines("{s},{t},{t}-07-14,{v}"),
    "long, year and day": "station,year,date,flow\n" + lines("{s},{t},14 Jul,{v}"),
    "long, parts of dates": "station,year,month,day,flow\n" + lines("{s},{t},7,14,{v}"),
    "long, comments": "# Annual maxima, 1991-2002\n# contact: a@b.c\nstation,year,value\n"
    + lines("{s},{t},{v}"),
    "long, joined files": "".join("station,year,value\n" + text for text in each("{s},{t},{v}").values()),
    "long, merged cells": "station,year,value\n" + first_of_group(",{t},{v}"),
    "long, fixed width": "Name         Year   Rain\n" + lines("{name:<12} {t} {v:6.1f}"),
    "long, spaces in names": "name year rain\n" + lines("{name} {t} {v}"),
    "long, flags on values": "station,year,value\n" + lines("{s},{t},{v}*"),
    "stacked": "".join(f"Station: {s}\nyear,rain\n{text}\n" for s, text in each("{t},{v}").items()),
    "stacked, bare names": "".join(f"{NAMES[s]}\nyear rain\n{text}\n" for s, text in each("{t} {v}").items()),
    "stacked, one header": "year,rain\n"
    + "".join(f"Station {s}\n{text}" for s, text in each("{t},{v}").items()),
    "files": {f"amax_{s}.csv": "year,rain\n" + text for s, text in each("{t},{v}").items()},
    "files, names": {f"{NAMES[s]}.txt": text for s, text in each("{t}\t{v}").items()},
    "files, details": {
        f"export{n}.csv": f"Station number:;{s}\nExported:;2024-01-05\n\nYear;Rain\n{text}"
        for n, (s, text) in enumerate(each("{t};{v}").items())
    },
    "files, zipped folders": {
        "all.zip": zipped({f"{s}/data.csv": "year,q\n" + t for s, t in each("{t},{v}").items()})
    },
    "files by year": {
        f"max_{t}.csv": "station,year,rain\n" + lines("{s},{t},{v}", MAXIMA.loc[[t]]) for t in YEARS
    },
    "files named by year": {
        f"max_{t}.csv": "station,rain\n" + lines("{s},{v}", MAXIMA.loc[[t]]) for t in YEARS
    },
    "json rows": {"data.json": "[" + lines('{{"id": "{s}", "year": {t}, "value": {v}}},')[:-2] + "]"},
    "workbook": {
        "data.xlsx": workbook({"Notes": [["Rain"]], "Data": [["year", *map(int, IDS)], *MAXIMA.itertuples()]})
    },
    "workbook, offset": {
        "data.xlsx": workbook(
            {
                "Data": [
                    [],
                    [None, "Maxima"],
                    [],
                    [None, "Year", *IDS],
                    *([None, *row] for row in MAXIMA.itertuples()),
                ]
            }
        )
    },
    "workbook, sheets": {
        "data.xlsx": workbook({NAMES[s]: [["Year", "Rain"], *MAXIMA[s].items()] for s in IDS})
    },
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_records(layout):
    files = LAYOUTS[layout] if isinstance(LAYOUTS[layout], dict) else {"data.csv": LAYOUTS[layout]}
    reading = read(files | {"stations.csv": STATIONS})
    assert_values(reading, MAXIMA)
    assert_places(reading.stations.rename(lambda label: label.lstrip("0")).loc[IDS])


SELF_CONTAINED = {
    "rows under the header": f"year,{HEAD}\nlon,9.5025,8.565,7.33\nlat,47.0175,47.3775,46.2175\n"
    + rows("{t},{a},{b},{c}"),
    "rows over the header": f"Latitude,47.0175,47.3775,46.2175\nLongitude,9.5025,8.565,7.33\nyear,{HEAD}\n"
    + rows("{t},{a},{b},{c}"),
    "on each row": LAYOUTS["long, places"],
    "beside the years": LAYOUTS["across, with places"],
    "above each table": {
        f"{s}.txt": f"# Station: {s}\n# Latitude: {PLACES[s][1]}\n# Longitude: {PLACES[s][0]}\n"
        f"year rain\n{text}"
        for s, text in each("{t} {v}").items()
    },
    "on one line above": {
        f"{s}.txt": f"Lat: {PLACES[s][1]}  Lon: {PLACES[s][0]}  Elev: 500 m\nyear,rain\n{text}"
        for s, text in each("{t},{v}").items()
    },
    "above each block": "".join(
        f"Station: {s}\nLat: {PLACES[s][1]}\nLon: {PLACES[s][0]}\nyear,rain\n{text}"
        for s, text in each("{t},{v}").items()
    ),
}


@pytest.mark.parametrize("where", SELF_CONTAINED)
def test_coordinates_among_the_records(where):
    reading = read(SELF_CONTAINED[where])
    assert_values(reading, MAXIMA)
    assert_places(reading.stations)


@pytest.mark.parametrize(
    "layout", ["wide", "across", "long", "stacked", "side by side", "wide, mean beside", "wide, dates beside"]
)
def test_records_without_a_station_list(layout):
    reading = read(LAYOUTS[layout])
    assert_values(reading, MAXIMA)
    assert "no coordinates" in reading.report.suspects[0]


def test_each_station_keeps_the_dates_beside_its_own_column():
    dates = read(LAYOUTS["wide, dates beside"]).records["date"].sel(year=1995)
    assert list(dates.dt.strftime("%m-%d").values) == ["07-14", "08-15", "06-16"]


def test_the_year_and_the_date_of_a_maximum_are_both_kept():
    records = read(LAYOUTS["long, year and date"]).records
    assert str(records["date"].sel(station=FIRST, year=1995).values).startswith("1995-07-14")


def test_one_record_folded_to_fit_a_page():
    text = "Year,Q,Year,Q\n" + "".join(
        f"{t},{MAXIMA.at[t, FIRST]},{t + 6},{MAXIMA.at[t + 6, FIRST]}\n" for t in YEARS[:6]
    )
    assert_values(read({f"{FIRST}.csv": text}), MAXIMA[[FIRST]])


def test_a_matrix_under_numeric_ids_has_its_years_numbered():
    reading = read({"a.csv": MAXIMA.to_csv(index=False), "b.csv": STATIONS})
    assert_values(reading, MAXIMA.set_axis(range(1, 13)))


@pytest.mark.parametrize("beside", ["No. of days,Completeness (%)", "Rank,Return period (years)"])
@pytest.mark.parametrize("heading", ["Max", "HQ"])
def test_columns_that_describe_the_maximum_are_not_stations(heading, beside):
    reading = read({"1078.csv": f"Year,{heading},{beside}\n" + rows("{t},{a},{b:.0f},{c}")})
    assert_values(reading, MAXIMA[["1078"]])
