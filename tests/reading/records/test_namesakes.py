"""A station is one place, whatever it is called."""

import pandas as pd
import pytest

from tests.reading.records.samples import MAXIMA, read

EARLY, LATE = MAXIMA["1078"][:6], MAXIMA["2290"][6:]
HERE, FAR, NEXT_DOOR = (8.5, 47.3), (8.9, 47.6), (8.503, 47.301)


def long(*gauges, header="name,lon,lat,year,rain"):
    rows = [f"{label},{x},{y},{t},{v}" for label, (x, y), series in gauges for t, v in series.items()]
    return "\n".join([header, *rows])


def titled(name, place, series):
    title = f"Station: {name}\nLongitude: {place[0]}\nLatitude: {place[1]}\n\n"
    return title + series.rename_axis("year").rename("rain").to_csv()


def across(*gauges):
    rows = [{"name": label, "lon": x, "lat": y, **series} for label, (x, y), series in gauges]
    return pd.DataFrame(rows).to_csv(index=False)


def wide(*gauges):
    names, places, series = zip(*gauges, strict=True)
    top = [["year", *names], ["lon", *(x for x, _ in places)], ["lat", *(y for _, y in places)]]
    body = pd.concat(series, axis=1).to_csv(header=False)
    return "".join(",".join(map(str, row)) + "\n" for row in top) + body


LAYOUTS = {
    "long": long,
    "across": across,
    "wide": wide,
    "files": lambda *gauges: {f"{n}.csv": long(gauge) for n, gauge in enumerate(gauges)},
    "titles": lambda *gauges: {f"{n}.csv": titled(*gauge) for n, gauge in enumerate(gauges)},
    "blocks": lambda *gauges: "\n".join(titled(*gauge) for gauge in gauges),
    "folders": lambda *gauges: {
        f"{n}/Au.csv": long(gauge).replace("name,", "").replace("Au,", "") for n, gauge in enumerate(gauges)
    },
}


def series_by_longitude(reading):
    values = reading.records["value"].to_pandas()
    longitudes = reading.stations.to_crs(4326).geometry.x.round(3)
    return {longitudes[station]: values[station].dropna().to_dict() for station in values}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("place", "second"), [(FAR, LATE), (NEXT_DOOR, MAXIMA["2290"])], ids=["far", "at once"]
)
def test_gauges_that_share_a_name_stay_apart(layout, place, second):
    reading = read(LAYOUTS[layout](("Au", HERE, EARLY), ("Au", place, second)))
    assert series_by_longitude(reading) == {HERE[0]: EARLY.to_dict(), place[0]: second.to_dict()}
    assert "Au is Au (1), Au (2)" in "".join(reading.report.suspects)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_gauge_that_moves_a_little_stays_one(layout):
    reading = read(LAYOUTS[layout](("Au", HERE, EARLY), ("Au", NEXT_DOOR, LATE)))
    assert reading.records["value"].shape == (12, 1)
    assert "apart" not in "".join(reading.report.suspects)


@pytest.mark.parametrize(("place", "count", "says"), [((8.56, 47.3), 1, "moved"), (FAR, 2, "kept apart")])
def test_an_id_survives_a_longer_move(place, count, says):
    reading = read(long((77, HERE, EARLY), (77, place, LATE), header="id,lon,lat,year,rain"))
    assert reading.records.sizes["station"] == count and says in "".join(reading.report.suspects)


@pytest.mark.parametrize(
    ("headings", "labels"),
    [
        ("municipality,udometro", ["Alto", "Baixo"]),
        ("location,gauge", ["Alto", "Baixo"]),
        ("obec,udometro", ["Vale (Alto)", "Vale (Baixo)"]),
    ],
)
def test_the_gauge_is_named_and_not_its_municipality(headings, labels):
    header = f"{headings},lon,lat,year,rain"
    gauges = [("Vale,Alto", HERE, EARLY), ("Vale,Baixo", FAR, MAXIMA["2290"])]
    if headings.startswith("obec"):
        header = header.replace("obec", "name")
    assert list(read(long(*gauges, header=header)).stations.index) == labels


def test_spellings_and_other_gauges_names_join_nothing():
    files = {
        "a.csv": long(("São José,Vale", HERE, EARLY), header="station,name,lon,lat,year,rain"),
        "b.csv": long(("SAO JOSE,Rio", FAR, LATE), header="station,name,lon,lat,year,rain"),
        "c.csv": long(("Vale,Mar", (9.3, 47.0), LATE), header="station,name,lon,lat,year,rain"),
    }
    assert series_by_longitude(read(files)) == {
        8.5: EARLY.to_dict(),
        8.9: LATE.to_dict(),
        9.3: LATE.to_dict(),
    }


def test_files_with_no_ids_may_list_their_places_in_any_order():
    def text(*gauges):
        return long(*gauges).replace("name,", "").replace("Au,", "")

    first, second = MAXIMA["1078"], MAXIMA["2290"]
    files = {
        "old.csv": text(("Au", HERE, first[:6]), ("Au", FAR, second[:6])),
        "new.csv": text(("Au", FAR, second[6:]), ("Au", HERE, first[6:])),
    }
    assert series_by_longitude(read(files)) == {8.5: first.to_dict(), 8.9: second.to_dict()}


def test_an_event_keeps_both_namesakes():
    found = read("name,lon,lat,rain\nAu,8.5,47.3,40\nAu,8.9,47.6,55\nEgg,8.7,47.3,61\n").stations
    assert found["value"].to_dict() == {"Au (1)": 40, "Au (2)": 55, "Egg": 61}


@pytest.mark.parametrize(
    ("names", "warns"), [(("Au north", "Au south"), True), (("Au 1991", "Au 1997"), False)]
)
def test_files_that_are_joined_by_a_word_of_their_names_are_reported(names, warns):
    texts = [series.rename_axis("year").rename("rain").to_csv() for series in (EARLY, LATE)]
    files = {f"{name}.csv": text for name, text in zip(names, texts, strict=True)}
    reading = read(files | {"list.csv": "name,lon,lat\nAu,8.5,47.3\n"})
    assert ("joined" in "".join(reading.report.suspects)) == warns


def test_a_list_whose_station_has_moved_too_far_is_reported():
    listed = "name,lon,lat,date\nAu,8.5,47.3,1950-01-01\nAu,8.9,47.6,1990-01-01\nEgg,8.7,47.3,1960-01-01\n"
    records = MAXIMA.set_axis(["Au", "Egg", "Uster"], axis=1).rename_axis("year").to_csv()
    assert "several gauges: Au" in "".join(read({"r.csv": records, "s.csv": listed}).report.suspects)


def test_a_district_before_the_names_is_not_the_station():
    gauges = [("Vale,Alto", HERE), ("Vale,Baixo", FAR), ("Rio,Mar", (9.3, 47.0))]
    text = long(*((*gauge, EARLY) for gauge in gauges), header="obec,name,lon,lat,year,rain")
    assert list(read(text).stations.index) == ["Alto", "Baixo", "Mar"]


def test_spellings_that_nothing_joins_are_reported():
    text = "station,year,rain\n" + "".join(
        f"{'AU' if t == 1993 else 'Au'},{t},{v}\n" for t, v in EARLY.items()
    )
    assert "only in spelling are kept apart: Au and AU" in "".join(read(text).report.suspects)


def test_two_columns_with_one_heading_are_reported():
    text = (
        pd.concat([EARLY, LATE, MAXIMA["3415"]], axis=1, keys=["Au", "Au", "Egg"])
        .rename_axis("year")
        .to_csv()
    )
    assert "several columns are headed Au" in "".join(read(text).report.suspects)


@pytest.mark.parametrize(
    ("heading", "early", "late", "is_doubted"),
    [("state", "OR", "MA", True), ("altitude", 400, 1300, True), ("altitude", 400, 412, False)],
)
def test_without_coordinates_a_name_in_two_states_or_at_two_heights_is_doubted(
    heading, early, late, is_doubted
):
    rows = (
        f"Salem,{early if year < 2000 else late},{year},{40 + year % 7}.5\n" for year in range(1990, 2010)
    )
    report = read(f"name,{heading},year,rain\n" + "".join(rows)).report
    assert ("changes within the record of Salem" in report.to_text()) == is_doubted


@pytest.mark.parametrize("heading", ["sensor", "Serial"])
def test_the_number_of_a_stations_instrument_is_no_station(heading):
    rows = (f"{100 if year < 2000 else 200},{year},{40 + year % 7}.5\n" for year in range(1990, 2010))
    records = read({"Alpha.csv": f"{heading},year,Hmax\n" + "".join(rows)}).records
    assert list(records["station"].values) == ["Alpha"]
