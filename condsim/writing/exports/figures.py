"""Pictures as PNG. Matplotlib is used without pyplot, so that no state is shared."""

import io
import textwrap
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from condsim.geo.outlines import outlines_near
from condsim.margins import UnitFrechet
from condsim.study.study import Study

DPI = 150
BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#8a8f98"
_PANEL_INCHES = 3.5
_COLUMNS = 3
_PALETTES = {"interval_width": "cividis", "anomaly": "RdBu_r", "return_period": "magma_r"}
# Users' text may hold dollar signs, which would otherwise be typeset as mathematics.
_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
_DRAWING = threading.Lock()  # figures are separate, but matplotlib's caches of fonts and text are not


def maps_png(
    maps: xr.Dataset, study: Study, names: Sequence[str] | None = None, titled: bool = True
) -> bytes:
    """The named maps, each on its own scale; by default the quantile maps, on one scale."""
    shared = names is None
    layers = [maps[name] for name in names or [str(name) for name in maps if "level" in maps[name].attrs]]
    rows, columns = -(-len(layers) // _COLUMNS), min(len(layers), _COLUMNS)
    height = _PANEL_INCHES * np.clip(np.ptp(maps["y"].values) / np.ptp(maps["x"].values), 0.3, 1.5)
    size = _PANEL_INCHES * columns + 1.2, rows * (height + 0.5 * shared) + 0.4 + 0.3 * titled
    with _figure(*size) as (figure, picture):
        panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
        for axes, layer in zip(panels, layers, strict=False):
            image = _draw_map(axes, layer, study, _colours(layers if shared else [layer]))
            if not shared:
                _colour_bar(figure, image, axes, layer)
        if shared:
            _colour_bar(figure, image, panels, layers[0])
        for axes in panels[len(layers) :]:
            axes.remove()
        for axes in panels[::columns]:
            axes.set_ylabel("North (km)")
        if titled:
            figure.suptitle(_wrapped(study.title, 9 * size[0]), fontweight="bold", **_PLAIN)
            figure.supxlabel(_wrapped(study.credit, 15 * size[0]), fontsize=7, color="#5f6368", **_PLAIN)
    return picture.getvalue()


def storms_png(shares: pd.Series) -> bytes:
    """`shares` is the probability of each number of storms."""
    with _figure(5.5, 2.8) as (figure, picture):
        axes = figure.subplots()
        axes.bar(shares.index, 100 * shares, color=BLUE)
        axes.set(xlabel="Storms that made the stations' values", ylabel="Share of the draws (%)")
        axes.locator_params(axis="x", integer=True, min_n_ticks=1)
        axes.spines[["top", "right"]].set_visible(False)
    return picture.getvalue()


def dependence_png(coefficients: Any) -> bytes:
    """The result of `extremal_coefficients`."""
    with _figure(5.5, 3.2) as (figure, picture):
        axes, pairs = figure.subplots(), coefficients.pairs
        axes.plot("distance", "theta", ".", data=pairs, color=GREY, markersize=2, alpha=0.4, label="Pairs")
        axes.plot("distance", "theta", "o", data=coefficients.binned, color=BLUE, label="Averages")
        axes.plot("distance", "theta", "-", data=coefficients.curve, color=ORANGE, label="Model")
        axes.set(xlabel="Distance (km)", ylabel="Extremal coefficient", ylim=(1, 2.3), xlim=(0, None))
        axes.legend(loc="lower right", frameon=False)
        axes.spines[["top", "right"]].set_visible(False)
    return picture.getvalue()


@contextmanager
def _figure(width: float, height: float) -> Iterator[tuple[Any, io.BytesIO]]:
    """A figure, and the buffer that it is saved to at the end of the block."""
    from matplotlib.figure import Figure

    with _DRAWING:
        figure, picture = Figure((width, height), layout="compressed"), io.BytesIO()
        yield figure, picture
        figure.savefig(picture, format="png", dpi=DPI, facecolor="white", bbox_inches="tight")


def _colours(layers: list[xr.DataArray]) -> dict[str, Any]:
    from matplotlib import colors

    name, values = str(layers[0].name), np.concatenate([layer.values.ravel() for layer in layers])
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if values.size else (0.0, 1.0)
    norm: Any = colors.Normalize(low, high)
    if name == "anomaly":
        norm = colors.CenteredNorm(0, max(-low, high) or 1)
    elif (
        name == "return_period" or layers[0].attrs.get("units") == UnitFrechet.units
    ) and 0 < 10 * low < high:
        norm = colors.LogNorm(low, high)
    return {"cmap": _PALETTES.get(name, "viridis"), "norm": norm}


def _draw_map(axes: Any, layer: xr.DataArray, study: Study, colours: dict[str, Any]) -> Any:
    from matplotlib.collections import LineCollection

    image = axes.pcolormesh(layer["x"], layer["y"], layer.transpose("y", "x"), shading="nearest", **colours)
    axes.set(aspect="equal", xlabel="East (km)", xlim=axes.get_xlim(), ylim=axes.get_ylim())
    axes.set_title(layer.attrs.get("long_name", layer.name), fontsize=10, **_PLAIN)
    axes.locator_params(nbins=5)
    axes.ticklabel_format(useOffset=False, style="plain")
    areas = [area.boundary for area in (study.region, *study.catchments.values()) if area is not None]
    for lines, colour in ((outlines_near(study.bounds, study.crs), GREY), (areas, ORANGE)):
        parts = [shapely.get_coordinates(part) for line in lines for part in shapely.get_parts(line)]
        axes.add_collection(LineCollection(parts, colors=colour, linewidths=0.8))
    event = study.event
    size = 16 if len(event) < 100 else 4
    axes.scatter(event["x"], event["y"], size, "white", edgecolors="#202124", linewidths=size / 24, zorder=3)
    return image


def _colour_bar(figure: Any, image: Any, beside: Any, layer: xr.DataArray) -> None:
    from matplotlib import colors, ticker

    bar = figure.colorbar(image, ax=beside, format="{x:,g}", pad=0.02, aspect=25)
    if isinstance(image.norm, colors.LogNorm):
        low, high = image.get_clim()
        bar.locator = ticker.LogLocator(subs=(1, 3) if high < 1e4 * low else (1,))
    bar.minorticks_off()
    bar.set_label(_wrapped(layer.attrs.get("units", ""), 30), **_PLAIN)


def _wrapped(text: str, width: float) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.fill(printable, int(width), max_lines=2, placeholder=" …")
