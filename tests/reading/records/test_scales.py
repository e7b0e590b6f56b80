import numpy as np
import pandas as pd
import pytest
from scipy.stats import genextreme

from condsim.reading.options import ReadOptions
from condsim.reading.records import read_files

YEARS = range(1981, 2011)


def network(count, seed=0, years=YEARS):
    """Heavy-tailed rain, with stations that differ by a quarter or so."""
    random = np.random.default_rng(seed)
    values = genextreme.rvs(-0.15, 40, 12, (len(years), count), random_state=random) * random.lognormal(
        0, 0.2, count
    )
    return pd.DataFrame(values, years, [f"G{n}x" for n in range(count)])


def remarks(maxima, **options):
    places = pd.DataFrame({"id": maxima.columns, "x_km": np.arange(maxima.shape[1]), "y_km": 0})
    table = maxima.round(2).rename_axis("year")
    report = read_files(table, ReadOptions(**options), places).report
    return " ".join(text for text in report.suspects if "units" in text)


def named(maxima, **options):
    said = remarks(maxima, **options)
    return [station for station in maxima if station in said]


@pytest.mark.parametrize("factor", [10, 0.1, 1 / 25.4, 100])
@pytest.mark.parametrize(("count", "odd"), [(3, 1), (8, 1), (8, 3), (30, 1), (30, 11)])
def test_gauges_in_other_units_are_named(factor, count, odd):
    maxima = network(count)
    maxima.iloc[:, :odd] *= factor
    assert named(maxima) == list(maxima)[:odd]


def test_both_of_two_gauges_are_named():
    assert len(named(network(2) * [1, 10])) == 2


@pytest.mark.parametrize("factor", [10, 1 / 25.4])
@pytest.mark.parametrize("span", [(1981, 1990), (2008, 2010), (1992, 1999)])
@pytest.mark.parametrize("count", [1, 8])
def test_a_change_of_scale_is_dated(factor, span, count):
    maxima = network(count)
    maxima.loc[span[0] : span[1], "G0x"] *= factor
    assert f"G0x (from {span[0]} to {span[1]}" in remarks(maxima) and named(maxima) == ["G0x"]


def test_a_change_at_every_station_at_once_shows():
    maxima = network(5)
    maxima.loc[2001:] *= 10
    assert named(maxima) == list(maxima)


@pytest.mark.parametrize("seed", range(5))
def test_sound_networks_raise_no_alarm(seed):
    random = np.random.default_rng(seed)
    assert not remarks(network(200, seed))
    assert not remarks(network(40, seed) * random.lognormal(0, 1.2, 40))  # rivers of all sizes


@pytest.mark.parametrize(("factor", "zero"), [(1.8, 32), (1, 273.15), (10, 0)])
@pytest.mark.parametrize("level", [33, -8])
def test_other_temperature_scales_are_named_but_a_summit_is_not(factor, zero, level):
    random = np.random.default_rng(1)
    heat = network(10) * 0 + random.normal(level, 1.5, (30, 10)) + random.normal(0, 2, 10)
    heat["G9x"] -= 24 if level > 0 else 15
    assert not remarks(heat, minima=level < 0)
    heat["G2x"] = heat["G2x"] * factor + zero
    assert named(heat, minima=level < 0) == ["G2x"]
