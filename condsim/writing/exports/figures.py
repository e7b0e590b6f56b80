"""Pictures as PNG. Matplotlib is used without pyplot, so that no state is shared."""

import io
import textwrap
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from condsim.geo.maps import Frame, Scale, Scene, scales
from condsim.study.scenes import event_scale, event_scene, where
from condsim.study.study import Study
from condsim.study.trust import trust_in

DPI = 180
BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#8a8f98"
PAGE_WIDTH = 7.1  # inches of A4 within its margins
_GAP, _TITLE, _LEGEND, _LINE = 0.1, 0.26, 0.56, 0.16  # inches
_DRAWING = threading.Lock()  # figures are separate, but matplotlib's caches of fonts and text are not


def maps_png(
    maps: xr.Dataset, study: Study, names: Sequence[str] | None = None, titled: bool = True
) -> bytes:
    """The named maps, each on its own scale; by default the quantile maps, on one scale."""
    scenes = scenes_of(maps, study, names)
    subject = " ".join(filter(None, (study.shows, where(study))))
    notes = [f"{subject[0].upper()}{subject[1:]}.", maps.attrs.get("trust") or trust_in(study).line]
    credit = f"{study.credit} {'Map: Natural Earth; GeoNames (CC BY).' if study.crs else ''}".strip()
    heading = (study.title, " ".join(notes), credit) if titled else None
    return scenes_png(scenes, study, width=max(4.2 * min(len(scenes), 3), PAGE_WIDTH), heading=heading)


def scenes_of(maps: xr.Dataset, study: Study, names: Sequence[str] | None = None) -> dict[str, Scene]:
    """By title, for the maps of `summary_maps` and `chance_maps`. The quantile maps share a scale."""
    quantiles = [str(name) for name in maps if "level" in maps[name].attrs]
    shared, scenes = event_scale(study, [maps[name] for name in quantiles]), {}
    for name in names or quantiles:
        layer, scale = maps[name], shared
        title, units = layer.attrs.get("long_name", name), layer.attrs.get("units", "")
        if name in quantiles:
            level = layer.attrs["level"]
            title = f"{'Low' if level < 0.5 else 'High'} estimate: {title}" if level != 0.5 else title
        else:
            layer, scale = _scaled(name, layer, f" ({units})" if units not in ("", "1") else "")
        scenes[title] = event_scene(study, layer, scale, of_values=name in quantiles)
    return scenes


def _scaled(name: str, layer: xr.DataArray, units: str) -> tuple[xr.DataArray, Scale]:
    if name == "return_period":
        return layer, scales.RETURN_PERIOD
    if name == "anomaly":
        return layer, scales.difference_scale([layer], f"Difference{units}")
    if name.startswith("chance") and not name.endswith("error"):
        return 100 * layer, scales.CHANCE
    return layer, scales.spread_scale([layer], f"{'Width' if 'width' in name else 'Error'}{units}")


def scenes_png(
    scenes: Mapping[str, Scene],
    study: Study,
    width: float = PAGE_WIDTH,
    tallest: float = 6.0,
    heading: tuple[str, str, str] | None = None,
) -> bytes:
    """Maps of the study's area, up to three abreast, in inches. `heading` is a title, a line and a credit."""
    from condsim.writing.exports import printed_map as printed

    rows, columns = -(-len(scenes) // 3), min(len(scenes), 3)
    west, south, east, north = study.bounds
    across = (width - _GAP * (columns + 1)) / columns
    up = float(np.clip(across * (north - south) / (east - west), 0.5 * across, min(1.5 * across, tallest)))
    frame = Frame.holding(
        study.bounds, study.crs, *(round(printed.PIXELS_PER_INCH * n) for n in (across, up))
    )
    shared = len({scene.scale for scene in scenes.values()}) == 1
    title, line, credit = (
        textwrap.fill(printed.printable(text), int(letters * width), max_lines=most, placeholder=" …")
        for text, letters, most in zip(heading or ("",) * 3, (8, 14, 17), (1, 4, 2), strict=True)
    )
    top = 0.5 + _LINE * (line.count("\n") + 1) if heading else 0
    has_legend = any(scene.scale for scene in scenes.values())
    row_height = _TITLE * any(scenes) + up + (_LEGEND if has_legend else _GAP)
    height = top + rows * row_height + 0.3 * bool(credit)
    with _figure(width, height, layout="none") as (figure, picture):

        def write(text: str, x: float, down: float, **font: Any) -> None:
            figure.text(x / width, 1 - down / height, text, va="top", **font, **printed.PLAIN)

        def axes(x: float, down: float, wide: float, high: float) -> Any:
            return figure.add_axes((x / width, 1 - (down + high) / height, wide / width, high / height))

        write(title, _GAP, 0.14, size=13, weight="bold", color="#124f76")
        write(line, _GAP, 0.42, size=8.5)
        write(credit, _GAP, height - 0.26, size=6.5, color="#5f6368")
        for index, (name, scene) in enumerate(scenes.items()):
            x, down = _GAP + index % columns * (across + _GAP), top + index // columns * row_height
            write(
                textwrap.shorten(printed.printable(name), int(14 * across)),
                x,
                down + 0.08,
                size=8.5,
                weight="bold",
            )
            down += _TITLE * any(scenes)
            printed.draw_map(axes(x, down, across, up), scene, frame)
            if scene.scale is not None and not (shared and index % columns):
                wide = min(width - 2 * _GAP, 5.5) if shared else across
                printed.draw_legend(axes(x, down + up + 0.24, wide, 0.1), scene.scale, scene.legend)
    return picture.getvalue()


def locator_png(study: Study) -> bytes:
    """The mapped area, outlined among its surroundings."""
    area = shapely.box(*study.bounds)
    km = float(np.clip(area.length / 4, 250, 1500))
    scene = Scene(catchments={"": area}, selected="")
    around = replace(study, extent=area.buffer(km).bounds)
    return scenes_png({"": scene}, around, width=2.9, tallest=2.5)


def storms_png(shares: pd.Series) -> bytes:
    """`shares` is the probability of each number of storms."""
    with _figure(4.6, 2.6) as (figure, picture):
        axes = figure.subplots()
        axes.bar(shares.index, 100 * shares, color=BLUE)
        axes.set(xlabel="Storms that made the stations' values", ylabel="Share of the draws (%)")
        axes.locator_params(axis="x", integer=True, min_n_ticks=1)
        axes.spines[["top", "right"]].set_visible(False)
    return picture.getvalue()


def dependence_png(coefficients: Any) -> bytes:
    """The result of `extremal_coefficients`."""
    with _figure(4.6, 2.8) as (figure, picture):
        axes, pairs = figure.subplots(), coefficients.pairs
        axes.plot("distance", "theta", ".", data=pairs, color=GREY, markersize=2, alpha=0.4, label="Pairs")
        axes.plot("distance", "theta", "o", data=coefficients.binned, color=BLUE, label="Averages")
        axes.plot("distance", "theta", "-", data=coefficients.curve, color=ORANGE, label="Model")
        axes.set(xlabel="Distance (km)", ylabel="Extremal coefficient", ylim=(1, 2.3), xlim=(0, None))
        axes.legend(loc="lower right", frameon=False)
        axes.spines[["top", "right"]].set_visible(False)
    return picture.getvalue()


@contextmanager
def _figure(width: float, height: float, layout: Any = "constrained") -> Iterator[tuple[Any, io.BytesIO]]:
    """A figure, and the buffer that it is saved to at the end of the block."""
    from matplotlib.figure import Figure

    with _DRAWING:
        figure, picture = Figure((width, height), layout=layout), io.BytesIO()
        yield figure, picture
        figure.savefig(picture, format="png", dpi=DPI, facecolor="white")
