"""Every format, written from the same made-up rain, gives that rain back."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

from condsim import read_stations, wettest_days
from condsim.reading.options import ReadOptions
from condsim.reading.records import read_files
from condsim.reading.sources import open_sources
from tests.reading.providers import samples
from tests.reading.providers.samples import DAILY_WRITERS, GAUGES, HOURLY_WRITERS, download
from tests.reading.records.samples import question, read, refusal, uploads

GAUGE = GAUGES[0]
FLAGGED = [
    *(
        samples.ghcn_dly,
        samples.ghcn_by_station,
        samples.ghcn_access,
        samples.ghcn_export_metric,
        samples.ecad,
    ),
    *(samples.meteo_france_daily, samples.bom, samples.canada_daily, samples.midas_daily, samples.hidroweb),
]


def every(writers):
    return pytest.mark.parametrize("writer", writers, ids=lambda writer: writer.__name__)


def by_gauge(records):
    """In the order of GAUGES, whose wettest days differ."""
    return records.sortby("name", ascending=False) if "name" in records.coords else records


def assert_rain(reading, series, tolerance=1e-9):
    records = by_gauge(reading.records)
    expected = pd.concat(series, axis=1)
    np.testing.assert_allclose(records["value"], expected.groupby(expected.index.year).max(), atol=tolerance)
    np.testing.assert_allclose(wettest_days(records, None).sort_index(), expected.dropna(), atol=tolerance)


def assert_placed(reading):
    stations = reading.stations.sort_values("name", ascending=False)
    points = stations.to_crs(4326).geometry
    np.testing.assert_allclose(np.c_[points.x, points.y], [(g.lon, g.lat) for g in GAUGES], atol=1e-6)
    assert [name.removesuffix(", ZZ") for name in stations["name"]] == [g.name for g in GAUGES]


@every(DAILY_WRITERS)
def test_daily_rain_in_mm_with_its_gaps_and_places(writer):
    reading = read(download(writer), value_column="precipitation")
    assert_rain(reading, [g.rain for g in GAUGES], 0.13 if writer is samples.ghcn_export_inches else 1e-9)
    assert reading.units == "mm"
    if writer is not samples.knmi_gauge:
        assert_placed(reading)


@every(HOURLY_WRITERS)
def test_hourly_rain_over_six_hours(writer):
    reading = read(download(writer), value_column="rain", duration="6h")
    expected = [g.hourly.rolling(6).sum().max() for g in GAUGES]
    np.testing.assert_allclose(by_gauge(reading.records)["value"].sel(year=2000), expected)
    assert_placed(reading)


@every(DAILY_WRITERS)
def test_no_option_is_needed_and_the_units_say_what_the_numbers_are(writer):
    reading = read(writer(GAUGE))
    scale = {"mm": 1, "0.1 mm": 10}[reading.units]
    assert float(reading.records["value"].max()) == pytest.approx(scale * GAUGE.rain.max(), abs=0.13)


@every(FLAGGED)
def test_a_flagged_value_that_would_have_been_a_maximum_is_named(writer):
    assert any("left out" in remark and "(222.2)" in remark for remark in read(writer(GAUGE)).report.suspects)


@pytest.mark.parametrize(
    ("writer", "options", "units", "scale"),
    [
        (samples.knmi_gauge, {}, "0.1 mm", 10),
        (samples.knmi_daily, {"value_column": "RH"}, "0.1 mm", 10),
        (samples.ecad, {"value_column": "RR"}, "0.1 mm", 10),
        (samples.ghcn_access, {"value_column": "PRCP", "station_column": "STATION"}, "0.1 mm", 10),
        (samples.ghcn_export_inches, {"value_column": "PRCP"}, "in", 1 / 25.4),
    ],
)
def test_what_the_general_reader_gave_as_written_stays_so_and_is_labelled(writer, options, units, scale):
    reading = read(writer(GAUGE), **options)
    assert (reading.units, f"kept in {units}" in reading.report.to_text()) == (units, True)
    assert float(reading.records["value"].max()) == pytest.approx(scale * GAUGE.rain.max(), abs=0.005)


def test_canadian_stations_keep_their_names_as_ids_when_a_heading_is_given():
    files = download(samples.canada_daily)
    assert list(read(files, value_column="Total Precip (mm)").stations.index) == [g.name for g in GAUGES]
    namesakes = download(samples.canada_daily, [g._replace(name="BANFF") for g in GAUGES])
    assert list(read(namesakes, value_column="Total Precip (mm)").stations.index) == ["3050412", "3050977"]


@every([w for w in DAILY_WRITERS if w.__name__.startswith(("ghcn", "knmi_d", "dwd_c", "meteo", "canada"))])
def test_other_variables_are_offered_by_plain_name(writer):
    assert "maximum temperature" in read(writer(GAUGE)).choices["value_column"]
    reading = read(writer(GAUGE), value_column="Maximum temperature")
    assert reading.units == "°C"
    np.testing.assert_allclose(reading.records["value"], 23.1, atol=0.3 if "inches" in writer.__name__ else 0)


def test_a_variable_that_is_not_there_lists_those_that_are():
    assert question(samples.ghcn_dly(GAUGE), value_column="hail").choices[:2] == [
        "precipitation",
        "maximum temperature",
    ]


def saved_again(files, encoding, line_end, separator):
    for source in open_sources(uploads(files)):
        is_utf8 = source.data.decode("utf-8", "ignore").encode() == source.data
        text = source.data.decode("utf-8-sig" if is_utf8 else "cp1252")
        old = max(",;", key=lambda mark: text.count(mark) * (2 if mark == ";" else 1))
        if text.count(old) > text.count("\n"):
            stream = io.StringIO()
            csv.writer(stream, delimiter=separator, lineterminator="\n").writerows(
                csv.reader(text.splitlines(), delimiter=old)
            )
            text = stream.getvalue()
        yield source.name, text.replace("\n", line_end).encode(encoding)


@every(DAILY_WRITERS)
def test_saving_again_changes_nothing(writer):
    forms = [("utf-16", "\r\n", "\t"), ("cp1252", "\r", ";"), ("utf-8-sig", "\r\n", ",")]
    form = forms[DAILY_WRITERS.index(writer) % len(forms)]
    files = writer(GAUGE)
    first, again = read(files).records, read(dict(saved_again(files, *form))).records
    assert again.identical(first)


def test_files_in_different_units_are_all_converted():
    files = samples.ghcn_export_inches(GAUGES[0]) | samples.ghcn_access(GAUGES[1])
    assert_rain(read(files, value_column="PRCP"), [g.rain for g in GAUGES], 0.13)


def test_two_services_make_one_network():
    reading = read(samples.dwd_climate(GAUGES[0]) | samples.meteo_france_daily(GAUGES[1]))
    assert_rain(reading, [g.rain for g in GAUGES])
    assert list(reading.stations["elevation"]) == [g.height for g in GAUGES]


def test_of_daily_and_hourly_files_the_duration_chooses():
    files = samples.knmi_daily(GAUGE) | samples.knmi_hourly(GAUGE)
    assert read(files).records["value"].max() == GAUGE.rain.max()
    assert read(files, duration="1h").records["value"].max() == GAUGE.hourly.max()


def test_a_services_whole_list_serves_its_own_files_and_plain_ones():
    files = download(samples.ghcn_dly)
    line = files["ghcnd-stations.txt"].splitlines()[-1]
    listed = files.pop("ghcnd-stations.txt") + "".join(f"ZZW{n:08}{line[11:]}\n" for n in range(25_000))
    plain = {
        "rain.csv": pd.DataFrame({f"ZZC00000{g.number}": g.rain for g in GAUGES}).to_csv(index_label="date")
    }
    for records in (files, plain):
        assert_placed(read_files(uploads(records), ReadOptions(), uploads({"ghcnd-stations.txt": listed})))


@pytest.mark.filterwarnings("ignore::condsim.DataWarning")
def test_stations_alone_and_one_days_event():
    assert list(read_stations(uploads(download(samples.midas_daily)))["elevation"]) == [310, 42]
    lines = [text.splitlines() for text in download(samples.ghcn_export_metric).values()]
    event = "\n".join([lines[0][0], *(each[1] for each in lines)])
    assert list(read(event, value_column="PRCP").stations["value"]) == [g.rain.iloc[0] for g in GAUGES]


def test_an_option_for_another_column_is_left_to_the_general_reader():
    reading = read(samples.meteo_france_daily(GAUGE), value_column="RR", station_column="NOM_USUEL")
    assert list(reading.records["station"]) == [GAUGE.name]


@pytest.mark.parametrize(
    ("writer", "old", "new", "says"),
    [
        (samples.meteo_france_daily, "20000105;", "20000105;lots", "line 6, column 'RR'"),
        (samples.meteo_france_daily, "20000105;", "20000105;1;", "line 6 has more fields"),
        (samples.meteo_france_daily, ";200", ";x00", "the dates are not"),
        (samples.ghcn_dly, "200002PRCP", "200002PRCP ", "line 4 does not keep to the columns"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(writer, old, new, says):
    assert says in str(refusal({name: text.replace(old, new) for name, text in writer(GAUGE).items()}))


def test_ones_own_list_outranks_the_places_in_a_download():
    files = download(samples.dwd_climate) | {"mine.csv": "station,lon,lat\n412,1.5,47.5\n"}
    np.testing.assert_allclose(read(files).stations.to_crs(4326).geometry.x, [1.5, GAUGES[1].lon])
