"""Draws the layers of a map with Bokeh, and sends the browser only those that have changed."""

import base64
from typing import Any

import numpy as np
from bokeh import models

from condsim.dashboard.map import tiles
from condsim.geo.maps import STYLES, Picture, Scale, Scene, Shapes, Style, station_marks
from condsim.geo.maps.scene import Layer

_COLUMNS = {
    "areas": ("xs", "ys", "fill"),
    "lines": ("xs", "ys", "fill"),
    "picture": tuple(tiles.NO_TILES),
    "dots": tuple(station_marks(Scene(), 1)),
    "labels": ("x", "y", "text", "dx", "dy"),
}
_CENTRED = {"x_offset": "dx", "y_offset": "dy", "text_align": "center", "text_baseline": "middle"}
_GLYPHS = {
    "areas": lambda: [models.Patches(xs="xs", ys="ys", line_join="round")],
    "lines": lambda: [models.MultiLine(xs="xs", ys="ys", line_join="round")],
    "picture": lambda: [models.ImageURL(**{name: name for name in tiles.NO_TILES}, anchor="center")],
    "dots": lambda: [models.Scatter(x="x", y="y", size="size")],
    "labels": lambda: [models.Text(x="x", y="y", text="text", **_CENTRED) for _ in ("halo", "letters")],
}


class Painter:
    def __init__(self, plot: models.Plot, dark: bool) -> None:
        self.renderers: dict[str, list[models.GlyphRenderer]] = {}
        self._plot = plot
        self._drawn: dict[str, Any] = {}
        kinds = [(name, style.kind) for name, style in STYLES[False].items()]
        for name, kind in [kinds[0], ("tiles", "picture"), *kinds[1:]]:
            source = models.ColumnDataSource(_data(kind, None), name=f"{plot.name}-{name}-layer")
            self.renderers[name] = [
                models.GlyphRenderer(
                    data_source=source,
                    glyph=glyph,
                    selection_glyph=None,
                    nonselection_glyph=None,
                    muted_glyph=None,
                )
                for glyph in _GLYPHS[kind]()
            ]
        plot.renderers = [renderer for group in self.renderers.values() for renderer in group]
        self._scale: tuple[Scale | None, str] = (None, "")
        self.legend = models.ColorBar(
            color_mapper=models.LinearColorMapper(palette=["grey"], low=0, high=1), visible=False,
            ticker=models.FixedTicker(), height=10, padding=3, margin=0, title_standoff=4, label_standoff=3,
            major_tick_line_color=None, major_label_text_font_size="11px", title_text_font_size="12px",
            title_text_font_style="normal", background_fill_alpha=0, major_label_policy=models.NoOverlap(),
        )  # fmt: skip
        plot.add_layout(self.legend, "below")
        self.use_ink(dark, with_tiles=False)

    def use_ink(self, dark: bool, with_tiles: bool) -> None:
        if self._drawn.get("ink") == (dark, with_tiles):
            return
        self._drawn["ink"] = dark, with_tiles
        for name, style in STYLES[dark].items():
            for renderer, ink in zip(self.renderers[name], _inks(style), strict=True):
                renderer.glyph.update(**ink)
                renderer.visible = not (with_tiles and style.from_atlas)
        text = STYLES[dark]["town_names"].fill
        self._plot.background_fill_color = STYLES[dark]["land"].fill
        self._plot.title.text_color = text
        self.legend.update(title_text_color=text, major_label_text_color=text)
        self.renderers["field"][0].glyph.fill_alpha = 0.7 if with_tiles else 1.0

    def draw(self, layers: dict[str, Layer]) -> None:
        for name, style in STYLES[False].items():
            if name != "stations":
                self.draw_one(name, style.kind, layers.get(name))

    def draw_one(self, name: str, kind: str, layer: Layer | None, always: bool = False) -> None:
        if always or not _same(layer, self._drawn.get(name)):
            self._drawn[name] = layer
            self.renderers[name][0].data_source.data = _data(kind, layer)

    def draw_legend(self, scale: Scale | None, title: str) -> None:
        if scale is not None and (scale, title) != self._scale:
            self._scale, ticks = (scale, title), dict(enumerate(scale.ticks, 1))
            self.legend.color_mapper.update(palette=list(scale.palette), high=len(scale.palette))
            self.legend.ticker.ticks = list(ticks)
            self.legend.update(title=title, major_label_overrides=ticks)
        self.legend.visible = scale is not None and bool(scale.breaks)


def _inks(style: Style) -> list[dict[str, Any]]:
    line = {"line_color": style.line, "line_width": style.width, "line_dash": [5, 3] if style.dashed else []}
    text = {"text_font_size": f"{style.size}px", "text_font_style": style.font, "text_color": style.fill}
    fill = {"fill_color": style.fill or "fill", **line}
    inks: dict[str, list[dict[str, Any]]] = {
        "areas": [fill],
        "lines": [line],
        "picture": [{}],
        "dots": [fill if style.fill else {**fill, "line_color": "edge"}],
        "labels": [{**text, "text_outline_color": style.line, "text_outline_width": 3}, text],
    }
    return inks[style.kind]


def _data(kind: str, layer: Layer | None) -> dict[str, Any]:
    if isinstance(layer, Shapes):
        xs, ys = ([np.ascontiguousarray(path[:, axis]) for path in layer.paths] for axis in (0, 1))
        return {"xs": xs, "ys": ys, "fill": list(layer.fills) or ["white"] * len(xs)}
    if isinstance(layer, Picture):
        (west, south, east, north), url = (
            layer.box,
            f"data:image/png;base64,{base64.b64encode(layer.png).decode()}",
        )
        place = url, (west + east) / 2, (south + north) / 2, east - west, north - south, 0
        return {name: [value] for name, value in zip(tiles.NO_TILES, place, strict=True)}
    if layer and kind == "labels":
        return {**layer, "dy": [-up for up in layer["dy"]]}
    return {name: list(layer[name]) for name in layer} if layer else {name: [] for name in _COLUMNS[kind]}


def _same(new: Layer | None, old: Layer | None) -> bool:
    if isinstance(new, Shapes) and isinstance(old, Shapes):
        sizes_agree = new.fills == old.fills and len(new.paths) == len(old.paths)
        return sizes_agree and all(
            a.tobytes() == b.tobytes() for a, b in zip(new.paths, old.paths, strict=True)
        )
    return new == old
