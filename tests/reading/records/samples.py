"""A small made-up network, and ways to write it down."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd

from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.records import inspect_files, read_files

IDS = ["1078", "2290", "3415"]
NAMES = dict(zip(IDS, ["Bad Ragaz", "Zürich", "Sion"], strict=True))
PLACES = dict(zip(IDS, [(9.5025, 47.0175), (8.565, 47.3775), (7.33, 46.2175)], strict=True))
STATIONS = "station,name,lon,lat\n" + "".join(f"{s},{NAMES[s]},{x},{y}\n" for s, (x, y) in PLACES.items())

_random = np.random.default_rng(1)
MAXIMA = pd.DataFrame(_random.gumbel(45, 12, (12, 3)).round(1), range(1991, 2003), IDS)
_days = pd.date_range("2000-01-01", "2002-12-31")
DAILY = pd.DataFrame((_random.exponential(8, (len(_days), 3)) - 6).clip(0).round(1), _days, IDS)
MONTHLY = DAILY.resample("MS").max()
DAILY_MAXIMA = DAILY.groupby(_days.year).max()
FIRST = IDS[0]


def lines(template, frame=MAXIMA, stations=IDS):
    """A line for each station and time. The fields are s, name, x, y, t and v."""
    return "".join(
        template.format(s=s, name=NAMES[s], x=PLACES[s][0], y=PLACES[s][1], t=t, v=v) + "\n"
        for s in stations
        for t, v in frame[s].items()
    )


def rows(template, frame=MAXIMA):
    """A line for each time. The fields are t, and a, b and c for the three stations."""
    return "".join(template.format(t=t, a=a, b=b, c=c) + "\n" for t, a, b, c in frame.itertuples())


def uploads(files):
    files = files if isinstance(files, dict) else {"data.csv": files}
    return [(name, data.encode() if isinstance(data, str) else data) for name, data in files.items()]


def read(files, **options):
    return read_files(uploads(files), ReadOptions(**options))


def refusal(files, **options):
    error = inspect_files(uploads(files), ReadOptions(**options)).error
    assert error is not None
    return error


def question(files, **options):
    error = refusal(files, **options)
    assert isinstance(error, AmbiguityError), error
    return error


def assert_values(reading, expected):
    found = reading.records["value"].to_pandas().rename(columns=lambda label: label.lstrip("0"))
    assert sorted(found.columns) == sorted(expected.columns)
    assert list(found.index) == list(expected.index)
    np.testing.assert_allclose(found[list(expected.columns)], expected, rtol=1e-6)


def assert_places(stations, places=PLACES, tolerance=1e-6):
    points = stations.to_crs(4326).geometry
    assert list(stations.index) == list(places)
    np.testing.assert_allclose(np.c_[points.x, points.y], list(places.values()), atol=tolerance)


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in uploads(files):
            archive.writestr(name, data)
    return buffer.getvalue()


def workbook(sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, cells in sheets.items():
        sheet = book.create_sheet(title)
        for row in cells:
            sheet.append(list(row))
    book.save(buffer)
    return buffer.getvalue()
