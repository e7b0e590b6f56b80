"""Time and memory of reading daily rain: python -m tests.benchmarks.reading [ROWS ...] [--files N]

First one long file, whose cost for each row should stay level as it grows. Then folders with a file of 40 years
for each station, in several formats. Each is read in a fresh process.
"""

import argparse
import multiprocessing
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.measuring import peak_bytes

YEARS = 40
DAYS = pd.date_range("1981-01-01", f"{1980 + YEARS}-12-31")
ISO_DAYS, COMPACT_DAYS = (list(DAYS.strftime(form)) for form in ("%Y-%m-%d", "%Y%m%d"))


def write_daily(path, stations):
    """Returns the sum of all annual maxima, to check the read against."""
    random, total = np.random.default_rng(1), 0.0
    with path.open("w") as file:
        file.write("station,date,rain\n")
        for station in range(stations):
            rain = (random.exponential(8, len(DAYS)) - 6).clip(0).round(1)
            file.writelines(
                f"{station + 1:05},{date},{value}\n"
                for date, value in zip(ISO_DAYS, rain.tolist(), strict=True)
            )
            total += pd.Series(rain).groupby(DAYS.year).max().sum()
    return total


def plain_csv(station, tenths):
    rows = (f"{date},{value / 10}\n" for date, value in zip(ISO_DAYS, tenths, strict=True))
    return f"{station}.csv", "date,rain\n" + "".join(rows)


def long_csv(station, tenths):
    rows = (f"{station},{date},{value / 10},\n" for date, value in zip(ISO_DAYS, tenths, strict=True))
    return f"{station}.csv", "station,date,rain,flag\n" + "".join(rows)


def dwd(station, tenths):
    rows = (
        f"{station:11};{date};    9;{value / 10:6.1f};   6;   0;-999;eor\n"
        for date, value in zip(COMPACT_DAYS, tenths, strict=True)
    )
    return f"produkt_{station}.txt", "STATIONS_ID;MESS_DATUM;QN_6;  RS; RSF;SH_TAG;NSH_TAG;eor\n" + "".join(
        rows
    )


def ecad(station, tenths):
    rows = (
        f"{station:6},{100_000 + station},{date},{value:5},    0\n"
        for date, value in zip(COMPACT_DAYS, tenths, strict=True)
    )
    return f"RR_STAID{station:06}.txt", "STAID, SOUID,    DATE,   RR, Q_RR\n" + "".join(rows)


def ghcn_dly(station, tenths):
    lines = []
    for start, stop in pairwise([*np.flatnonzero(DAYS.day == 1), len(DAYS)]):
        days = "".join(f"{value:5}  7" for value in [*tenths[start:stop], -9999, -9999, -9999][:31])
        for element in ("TMAX", "TMIN", "PRCP", "SNOW", "SNWD"):
            lines.append(f"ZZC{station:08}{COMPACT_DAYS[start][:6]}{element}{days}\n")
    return f"ZZC{station:08}.dly", "".join(lines)


WRITERS = {writer.__name__: writer for writer in (plain_csv, long_csv, dwd, ecad, ghcn_dly)}


def write_folder(folder, writer, stations):
    """With a list of the stations. Returns the sum of all annual maxima."""
    random, total, listed = np.random.default_rng(1), 0.0, ["station,lon,lat\n"]
    for station in range(1, stations + 1):
        tenths = (random.exponential(80, len(DAYS)) - 60).clip(0).astype(int)
        name, text = writer(station, tenths.tolist())
        Path(folder, name).write_text(text)
        label = Path(name).stem if writer is ghcn_dly else station
        listed.append(f"{label},{random.uniform(6, 10):.4f},{random.uniform(46, 50):.4f}\n")
        total += np.maximum.reduceat(tenths, np.flatnonzero(DAYS.day_of_year == 1)).sum() / 10
    Path(folder, "list.csv").write_text("".join(listed))
    return total


def measure(path):
    from condsim.reading.records import read_files

    before, start, cpu_start = peak_bytes(), time.perf_counter(), time.process_time()
    records = read_files(path).records
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu_start
    total = float(records["value"].sum()) / (10 if records.attrs["units"] == "0.1 mm" else 1)
    return seconds, cpu, peak_bytes() - before, total


def measure_folders(names, files):
    print(
        f"\n{'format':>10} {'files':>6} {'MB':>5} {'seconds':>8} {'CPU s':>6} {'added MB':>9}   (target for 800: 20 s)"
    )
    for name in names:
        with tempfile.TemporaryDirectory() as folder, multiprocessing.get_context("spawn").Pool(1) as pool:
            expected = write_folder(folder, WRITERS[name], files)
            seconds, cpu, memory, total = pool.apply(measure, [folder])
            np.testing.assert_allclose(total, expected)
            size = sum(path.stat().st_size for path in Path(folder).iterdir())
        print(f"{name:>10} {files:6} {size / 1e6:5.0f} {seconds:8.1f} {cpu:6.1f} {memory / 1e6:9.0f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", type=int, default=[1_000_000, 3_000_000, 10_000_000])
    parser.add_argument("--files", type=int, default=800)
    parser.add_argument("--formats", nargs="*", choices=list(WRITERS), default=list(WRITERS))
    arguments = parser.parse_args()
    print(f"{'rows':>11} {'file MB':>8} {'seconds':>8} {'CPU µs/row':>11} {'added MB':>9} {'bytes/row':>10}")
    for asked in arguments.rows:
        stations = -(-asked // len(DAYS))
        rows = stations * len(DAYS)
        with tempfile.TemporaryDirectory() as folder, multiprocessing.get_context("spawn").Pool(1) as pool:
            path = Path(folder, "daily.csv")
            expected = write_daily(path, stations)
            seconds, cpu, memory, total = pool.apply(measure, [path])
            np.testing.assert_allclose(total, expected)
            size = path.stat().st_size
        print(
            f"{rows:11,} {size / 1e6:8.0f} {seconds:8.1f} {1e6 * cpu / rows:11.2f} "
            f"{memory / 1e6:9.0f} {memory / rows:10.0f}"
        )
    measure_folders(arguments.formats, arguments.files)


if __name__ == "__main__":
    main()
