"""Time and memory of reading a long daily file: python -m tests.benchmarks.reading [ROWS ...]

Each size is read in a fresh process. The cost for each row should stay level as the file grows.
"""

import argparse
import multiprocessing
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.measuring import peak_bytes

YEARS = 40
DAYS = pd.date_range("1981-01-01", f"{1980 + YEARS}-12-31")


def write_daily(path, stations):
    """Returns the sum of all annual maxima, to check the read against."""
    random, dates, total = np.random.default_rng(1), list(DAYS.strftime("%Y-%m-%d")), 0.0
    with path.open("w") as file:
        file.write("station,date,rain\n")
        for station in range(stations):
            rain = (random.exponential(8, len(DAYS)) - 6).clip(0).round(1)
            file.writelines(
                f"{station + 1:05},{date},{value}\n" for date, value in zip(dates, rain.tolist(), strict=True)
            )
            total += pd.Series(rain).groupby(DAYS.year).max().sum()
    return total


def measure(path):
    from condsim.reading.records import read_files

    before, start, cpu_start = peak_bytes(), time.perf_counter(), time.process_time()
    records = read_files(path).records
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu_start
    return seconds, cpu, peak_bytes() - before, float(records["value"].sum())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", type=int, default=[1_000_000, 3_000_000, 10_000_000])
    print(f"{'rows':>11} {'file MB':>8} {'seconds':>8} {'CPU µs/row':>11} {'added MB':>9} {'bytes/row':>10}")
    for asked in parser.parse_args().rows:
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


if __name__ == "__main__":
    main()
