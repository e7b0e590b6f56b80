"""Colours. Every scale is safe for colour-blind readers, and every accent shows on light and on dark."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from bokeh import palettes
from bokeh.colors import RGB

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
HEADER_HEIGHT = 56
PAGE_STYLE = {
    "& .MuiAppBar-root": {"boxShadow": "none", "background": "#124f76"},
    "& .MuiToolbar-root": {"minHeight": HEADER_HEIGHT, "height": HEADER_HEIGHT, "margin": 0},
    "& .MuiAppBar-root .MuiIconButton-root": {"color": "#ffffff"},
    "& .title": {"fontSize": "1.35rem"},
}
# The run's strip stays in sight, and the view beneath it scrolls.
MAIN_LAYOUT: dict[str, Any] = {
    "styles": {"height": f"calc(100vh - {HEADER_HEIGHT}px)", "flex": "none"},
    "stylesheets": [":host > .column {height: 100%}"],
    "sx": {"height": "100%", "display": "grid", "gridTemplate": "auto minmax(0, 1fr) / minmax(0, 1fr)"},
}
FRAME_STYLE = {"height": "100%", "min-height": "0", "overflow-y": "auto"}
# The browser itself hides "Loading…", as it draws a view well after the server has built it.
_PLACEHOLDER = ".placeholder:has(~ div:not(.scroll-button)) {display: none !important}"
VIEW_LAYOUT: dict[str, Any] = {
    "sizing_mode": "stretch_width",
    "styles": {"padding": "4px 6px 12px", "flex": "none"},
    "stylesheets": [_PLACEHOLDER],
}
SIMULATE_BUTTON = {
    "&.MuiButton-root": {"backgroundColor": "#ffc44d", "color": "#1d1d1d", "fontSize": 14},
    "&.Mui-disabled": {"opacity": 0.5},
}
STOP_BUTTON = {
    "&.MuiButton-root": {"borderColor": "#ffffff", "color": "#ffffff", "fontSize": 14},
    "&.Mui-disabled": {"opacity": 0.4},
}
QUIET_TOGGLE = {"&.MuiButtonBase-root": {"border": 0, "color": "primary.main", "height": 33}}
HEADER_TABS = {
    "& .MuiTab-root": {"minWidth": 0, "px": 2, "fontSize": 14, "color": "#ffffffd0"},
    "& .MuiTab-root.Mui-selected": {"color": "#ffffff"},
    "& .MuiTab-root.Mui-focusVisible": {"outline": "2px solid #ffffff", "outlineOffset": "-4px"},
}


class Scale(NamedTuple):
    """A colour scale, with the label of its colour bar."""

    palette: Sequence[str]
    limits: tuple[float, float]
    label: str
    log: bool = False

    def colours(self, values: Any) -> list[str]:
        """The colour of each value; white where there is none."""
        with np.errstate(all="ignore"):
            position, (low, high) = (np.log(v) if self.log else np.asarray(v) for v in (values, self.limits))
        index = np.clip((position - low) / (high - low) * len(self.palette), 0, len(self.palette) - 1)
        return ["white" if np.isnan(i) else self.palette[int(i)] for i in index]


def category(index: int) -> str:
    return CATEGORIES[index % len(CATEGORIES)]


def contrast(colour: str) -> str:
    """An outline that shows against this fill."""
    is_dark = colour.startswith("#") and RGB.from_hex_string(colour).brightness < 0.5
    return "white" if is_dark else ink(dark=False)


def ink(dark: bool) -> str:
    """The colour of text, for lines and labels that must stand out from the page."""
    return "#e8eaed" if dark else "#202124"
