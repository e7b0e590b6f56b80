"""Colours. Every scale is safe for colour-blind readers, and every accent shows on light and on dark."""

from typing import Any

from bokeh import palettes

# Okabe and Ito's palette
BLUE, ORANGE, GREEN, PINK = "#0072b2", "#e69f00", "#009e73", "#cc79a7"
SKY, VERMILION, YELLOW, GREY = "#56b4e9", "#d55e00", "#f0e442", "#8a8f98"
ACCENT = "#2b8cc4"
CATEGORIES = (ACCENT, ORANGE, GREEN, PINK, VERMILION, SKY, YELLOW, "#7e5bc2")

VALUES = palettes.Viridis256
PROBABILITY = palettes.Magma256[::-1][:232]
SPREAD = palettes.Cividis256
DIVERGING = palettes.interp_palette(palettes.RdBu11, 255)

_COMMON: dict[str, Any] = {
    "shape": {"borderRadius": 8},
    "typography": {"fontSize": 13, "button": {"textTransform": "none", "fontWeight": 600}},
}
PAGE_THEME = {
    "light": {**_COMMON, "palette": {"primary": {"main": "#14608f"}}},
    "dark": {**_COMMON, "palette": {"primary": {"main": "#6cb8e6"}, "background": {"paper": "#16191d"}}},
}


def category(index: int) -> str:
    return CATEGORIES[index % len(CATEGORIES)]


def ink(dark: bool) -> str:
    """The colour of text, for lines and labels that must stand out from the page."""
    return "#e8eaed" if dark else "#202124"
