"""The list of examples. Each is built by a module that is imported only when it is asked for."""

from __future__ import annotations

from dataclasses import dataclass, replace
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal

from condsim.core.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

    from condsim.study.study import Study

OPENING = "colorado"

# The paper's Table 1: range in km, and smooth.
TABLE_1 = {
    "brown-resnick-very-wiggly": (25, 0.5),
    "brown-resnick-wiggly": (54, 1.0),
    "brown-resnick-smooth": (69, 1.5),
    "schlather-very-wiggly": (208, 0.5),
    "schlather-wiggly": (144, 1.0),
    "schlather-smooth": (128, 1.5),
}
_SPATIAL_EXTREMES = "through the R package SpatialExtremes (GPL ≥ 2)"


@dataclass(frozen=True)
class Example:
    """`module`, in this package, has the functions `records(name)` and `study(name, records)`."""

    name: str
    title: str
    description: str
    credit: str
    kind: Literal["bundled", "synthetic", "download"]
    module: str


def _synthetic(name: str) -> Example:
    model, texture = name.replace("brown-resnick", "Brown–Resnick").split("-", 1)
    return Example(
        name,
        f"Synthetic: {model[0].upper()}{model[1:]}, {texture.replace('-', ' ')}",
        "Made-up records at 15 stations, with range {} km and smooth {:g}.".format(*TABLE_1[name]),
        "Synthetic data, drawn from a model of Table 1 in Dombry, Éyi-Minko and Ribatet (2013).",
        "synthetic",
        "synthetic",
    )


_LISTED = [
    Example(
        "colorado",
        "Colorado, wettest month of summer",
        "The wettest month of each summer at 113 gauges, 1948–1997, with an elevation grid.",
        "US cooperative weather stations, through the R package fields (Nychka and others; GPL ≥ 2).",
        "bundled",
        "colorado",
    ),
    *map(_synthetic, TABLE_1),
    Example(
        "colorado-daily",
        "Colorado Front Range, daily rain",
        "Daily rain at 64 gauges, April to October 1990–2019, with every day kept.",
        "GHCN-Daily (NOAA), through the R package evgam (GPL).",
        "download",
        "colorado_daily",
    ),
    Example(
        "swiss-rainfall",
        "Zurich summer rainfall",
        "The paper's first application: each summer's wettest day at 79 gauges, 1962–2008.",
        f"MeteoSwiss, {_SPATIAL_EXTREMES}.",
        "download",
        "swiss_rainfall",
    ),
    Example(
        "swiss-temperature",
        "Swiss heat",
        "The paper's second application: yearly highs at 15 stations, 1961–2005, with an elevation grid.",
        f"Source: MeteoSwiss (CC BY 4.0). Elevation {_SPATIAL_EXTREMES}.",
        "download",
        "swiss_temperature",
    ),
    Example(
        "dutch-wind",
        "Dutch wind gusts",
        "Each year's strongest gust at 35 stations, 1971–2012, with many gaps.",
        f"Dutch weather stations, {_SPATIAL_EXTREMES}.",
        "download",
        "dutch_wind",
    ),
    Example(
        "us-temperature",
        "US summer heat",
        "Summer highs at 424 stations, 1911–2010. A large event, which takes minutes.",
        f"US Historical Climatology Network, {_SPATIAL_EXTREMES}.",
        "download",
        "us_temperature",
    ),
]
EXAMPLES = {example.name: example for example in _LISTED}


def load_example(name: str = OPENING) -> Study:
    """An example that is ready to run. Those that are downloaded are fitted as they load, in some seconds.

    Args:
        name: One of those that `condsim examples` lists.

    Returns:
        A study, with `records`, `event`, `model`, `margins`, `fit`, `grid()` and `simulation()`.

    Examples:
        >>> condsim.load_example("colorado").records.sizes["station"]
        113
    """
    builder = _builder(name)
    study = builder.study(name, builder.records(name))
    return replace(study, title=EXAMPLES[name].title, credit=EXAMPLES[name].credit)


def example_records(name: str) -> xr.Dataset:
    """An example's records alone, as `read_records` gives them."""
    return _builder(name).records(name)


def _builder(name: str) -> Any:
    if name not in EXAMPLES:
        raise InputError(f"There is no example {name!r}. Choose from {', '.join(EXAMPLES)}.")
    return import_module(f"condsim.examples.{EXAMPLES[name].module}")
