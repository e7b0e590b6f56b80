"""A map's layers from the bottom up, and their ink on a light and on a dark page. Sizes are in pixels."""

from typing import Literal, NamedTuple


class Style(NamedTuple):
    """A label's `line` is its halo. Where `fill` is None, a layer brings its own."""

    kind: Literal["areas", "lines", "picture", "dots", "labels"]
    fill: str | None = "#00000000"
    line: str = "#00000000"
    width: float = 1.0
    dashed: bool = False
    size: float = 11
    font: Literal["normal", "bold", "italic"] = "normal"
    from_atlas: bool = False  # web tiles take its place


def _styles(dark: bool) -> dict[str, Style]:
    land, sea = ("#2a2e33", "#141f2b") if dark else ("#f4f2ec", "#d3e3ee")
    ink, halo = ("#f4f5f7", "#14171bcc") if dark else ("#16191d", "#ffffffd9")
    town, faint = ("#d3d7dd", "#a9b0ba") if dark else ("#3d434b", "#5c646e")
    shore, river = ("#5d7f9c", "#7cbcf0cc") if dark else ("#6f96b3", "#2f7fc4d9")
    border = "#9d94a8" if dark else "#5f5668"
    return {
        "land": Style("areas", land),
        "shallows": Style("areas", sea, from_atlas=True),
        "field": Style("areas", None, "#10182847", 0.5),
        "outside": Style("areas", land, from_atlas=True),
        "shade": Style("picture", from_atlas=True),
        "sea": Style("areas", sea, from_atlas=True),
        "inlets": Style("areas", f"{sea}80", from_atlas=True),
        "banks": Style("lines", line="#ffffff00" if dark else "#ffffff73", width=2.6, from_atlas=True),
        "rivers": Style("lines", line=river, width=1.1, from_atlas=True),
        "lakes": Style("areas", f"{sea}d9", shore, 0.6, from_atlas=True),
        "provinces": Style("lines", line=f"{border}99", width=0.9, dashed=True, from_atlas=True),
        "borders": Style("lines", line=f"{border}dd", width=1.3, from_atlas=True),
        "coasts": Style("lines", line=shore, width=0.8, from_atlas=True),
        "graticule": Style("lines", line=f"{faint}38", width=0.7),
        "region": Style("lines", line=faint, width=1.6),
        "casing": Style("lines", line="#ffffff", width=4.6),
        "catchments": Style("lines", line="#16191d", width=1.3),
        "selected": Style("lines", line="#d5400a", width=2.6),
        "bar_casing": Style("lines", line=halo, width=4.5),
        "bar": Style("lines", line=ink, width=1.5),
        "towns": Style("dots", town, halo, from_atlas=True),
        "stations": Style("dots", None, width=1.2),
        "levels": Style("labels", town, halo, size=10, font="italic"),
        "margin": Style("labels", faint, halo, size=10),
        "town_names": Style("labels", town, halo, size=11.5, from_atlas=True),
        "values": Style("labels", ink, halo, size=11, font="bold"),
    }


STYLES = {dark: _styles(dark) for dark in (False, True)}
