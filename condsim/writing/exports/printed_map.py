"""Draws the layers of a map with Matplotlib, as the dashboard draws them with Bokeh."""

import io
from typing import Any

import numpy as np
from matplotlib import colors, patheffects
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import offset_copy
from PIL import Image

from condsim.geo.maps import STYLES, Frame, Marks, Picture, Scale, Scene, Shapes, Style, describe

PIXELS_PER_INCH = 110  # of the pixels in which a map's description is measured
POINTS = 72 / PIXELS_PER_INCH
# Users' text may hold dollar signs, which would otherwise be typeset as mathematics.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
_LETTERS = 0.88 * POINTS  # Matplotlib's own font is wider than a browser's


def draw_map(axes: Axes, scene: Scene, frame: Frame) -> None:
    layers = describe(scene, frame)
    for order, (name, style) in enumerate(STYLES[False].items()):
        layer = layers.get(name)
        if isinstance(layer, Shapes):
            _draw_shapes(axes, layer, style, order)
        elif isinstance(layer, Picture):
            west, south, east, north = layer.box
            picture = Image.open(io.BytesIO(layer.png))
            axes.imshow(picture, extent=(west, east, south, north), interpolation="bilinear", zorder=order)
        elif layer and style.kind == "dots":
            axes.scatter(
                layer["x"], layer["y"], (POINTS * np.array(layer["size"])) ** 2, zorder=order,
                facecolors=style.fill or layer["fill"], edgecolors=layer.get("edge", style.line),
                linewidths=POINTS * style.width,
            )  # fmt: skip
        elif layer:
            _draw_labels(axes, layer, style, order)
    axes.set(xlim=frame.box[::2], ylim=frame.box[1::2], xticks=[], yticks=[], aspect="auto")
    axes.spines[:].set(color="#9aa0a8", linewidth=0.6, zorder=len(STYLES[False]))


def draw_legend(axes: Axes, scale: Scale, title: str) -> None:
    count = len(scale.palette)
    classes = ScalarMappable(colors.Normalize(0, count), colors.ListedColormap(list(scale.palette)))
    bar = axes.figure.colorbar(classes, cax=axes, orientation="horizontal")
    bar.set_ticks(range(1, count), labels=scale.ticks)
    axes.tick_params(length=0, labelsize=11 * _LETTERS, pad=3)
    axes.spines[:].set_visible(False)
    axes.set_title(title, fontsize=12 * _LETTERS, loc="left", pad=4, **PLAIN)


def _draw_shapes(axes: Axes, shapes: Shapes, style: Style, order: int) -> None:
    for index, points in enumerate(shapes.paths):
        gaps = np.isnan(points[:, 0])
        codes = np.where(np.r_[True, gaps[:-1]], Path.MOVETO, Path.LINETO)
        patch = PathPatch(
            Path(points[~gaps], codes[~gaps]), facecolor=style.fill or shapes.fills[index], edgecolor=style.line,
            linewidth=POINTS * style.width, linestyle="--" if style.dashed else "-", joinstyle="round", zorder=order,
        )  # fmt: skip
        axes.add_artist(patch)  # add_patch would walk every vertex to widen the axes


def _draw_labels(axes: Axes, marks: Marks, style: Style, order: int) -> None:
    font: dict[str, Any] = {"style": "italic"} if style.font == "italic" else {"weight": style.font}
    halo = [patheffects.withStroke(linewidth=3 * POINTS, foreground=style.line)]
    figure: Any = axes.figure
    for x, y, text, dx, dy in zip(*(marks[name] for name in ("x", "y", "text", "dx", "dy")), strict=True):
        axes.text(
            x, y, printable(text), transform=offset_copy(axes.transData, figure, POINTS * dx, POINTS * dy, "points"),
            ha="center", va="center_baseline", size=_LETTERS * style.size, color=style.fill, path_effects=halo,
            zorder=order, **font, **PLAIN,
        )  # fmt: skip


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
