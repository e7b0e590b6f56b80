"""Small pieces that make the views look alike. Text passed to them stays text."""

import html
from collections.abc import Callable
from typing import Any

import pandas as pd
import panel as pn
import panel_material_ui as pmui
import param
from bokeh.models import CustomJSTickFormatter
from bokeh.plotting import figure

from condsim.core.errors import InputError
from condsim.core.wording import number as number
from condsim.dashboard.state import State

# The browser may send a typed value just after the click that ended the typing, and Panel holds it for
# 50 ms more. The click must not overtake the value.
CLICK_DELAY_MS = 120

MUTED = "var(--mui-palette-text-secondary)"
LINE = "1px solid var(--mui-palette-divider)"
TEXT_STYLES = {
    "body": {"font-size": "14px", "line-height": "1.5"},
    "note": {"font-size": "13px", "line-height": "1.45", "color": MUTED},
    "heading": {"font-size": "16px", "font-weight": "600"},
    "title": {"font-size": "20px", "font-weight": "600"},
    **{
        level: {
            "font-size": "14px",
            "padding": "8px 12px",
            "border-radius": "6px",
            "border-left": f"4px solid {colour}",
            "background": f"{colour}22",
        }
        for level, colour in {
            "info": "#2b8cc4",
            "success": "#009e73",
            "warning": "#e69f00",
            "error": "#d55e00",
        }.items()
    },
}
_FOLD_STYLE = {
    "& .details-header button": {"all": "unset", "fontSize": 14, "&:focus-visible": {"outline": "auto"}},
    "& .details-content": {"maxHeight": "none"},
    "& .details-expand-button": {"display": "none"},
}
_ROLES = {
    "title": 'role="heading" aria-level="1"',
    "heading": 'role="heading" aria-level="2"',
    "warning": 'role="status"',
    "error": 'role="alert"',
}


class Markup(pn.pane.HTML):
    """HTML that changes cheaply. Panel's own sends its style sheets again, which lays out the whole view."""

    priority = False  # never picked for a plain string

    def _update(self, ref: str, model: Any) -> None:
        model.text = self._transform_object(self.object)["object"]

    def fill(self, markup: str) -> None:
        """Show the markup, or take no room if there is none."""
        # Not `visible`: switching that on inside a closed `folded` breaks the page.
        self.param.update(object=markup, styles={**self.styles, "display": "block" if markup else "none"})


class Text(pn.viewable.Viewer):
    """Plain text, hidden while empty. `kind` is a key of TEXT_STYLES. Change it with `set`."""

    def __init__(self, text: str = "", kind: str = "body", **layout: Any) -> None:
        super().__init__()
        if "width" not in layout:
            layout.setdefault("sizing_mode", "stretch_width")
        self.pane = Markup(**{"margin": (4, 10), "disable_math": True, **layout})
        self.kind = kind
        self.set(text)

    def set(self, text: str, kind: str | None = None) -> None:
        self.text, self.kind = text, kind or self.kind
        style = ";".join(f"{name}:{value}" for name, value in TEXT_STYLES[self.kind].items())
        opening = f'<div {_ROLES.get(self.kind, "")} style="white-space:pre-line;{style}">'
        self.pane.fill(f"{opening}{html.escape(text)}</div>" if text else "")

    def __panel__(self) -> pn.pane.HTML:
        return self.pane


class Table(pn.viewable.Viewer):
    """A small read-only table, hidden while empty. Format the numbers first; the index is not shown."""

    _CSS = f"""
    table {{border-collapse: collapse; width: 100%; font-size: 13px; font-variant-numeric: tabular-nums}}
    th, td {{padding: 4px 8px; text-align: right; border-bottom: {LINE}}}
    th {{color: {MUTED}; font-weight: 600}}
    th:first-child, td:first-child {{text-align: left}}
    """

    def __init__(self, rows: pd.DataFrame | None = None, **layout: Any) -> None:
        super().__init__()
        if "width" not in layout:
            layout.setdefault("sizing_mode", "stretch_width")
        self.pane = Markup(stylesheets=[self._CSS], disable_math=True, **layout)
        self.set(rows)

    def set(self, rows: pd.DataFrame | None) -> None:
        self.rows = rows
        if rows is None or rows.empty:
            self.pane.fill("")
        else:
            self.pane.fill(rows.to_html(index=False, border=0, escape=True, na_rep="–"))

    def __panel__(self) -> pn.pane.HTML:
        return self.pane


def card(title: str, *contents: Any, note: str = "", **layout: Any) -> pn.Column:
    """An outlined section with a heading and, if given, a line of explanation."""
    if "width" not in layout:
        layout.setdefault("sizing_mode", "stretch_width")
    styles = {"border": LINE, "border-radius": "10px", "padding": "8px 4px", "min-width": "0"}
    header = [Text(text, kind) for text, kind in ((title, "heading"), (note, "note")) if text]
    return pn.Column(*header, *contents, **{"margin": 6, "styles": styles, **layout})


def even_row(*cards: pn.Column) -> pn.Row:
    """Cards side by side, each as tall as the tallest."""
    for part in cards:
        part.stylesheets = [":host {align-self: stretch !important; height: auto !important}"]
    return pn.Row(*cards, sizing_mode="stretch_width")


def folded(title: str, *contents: Any) -> pmui.Details:
    """Advanced settings, closed at first. The title is rendered as HTML, so it is never a user's."""
    # The heading itself cannot be reached by keyboard. page.js keeps the button's state.
    heading = f'<button type="button" aria-expanded="false">{title}</button>'
    return pmui.Details(
        *contents, title=heading, collapsed=True, sx=_FOLD_STYLE, sizing_mode="stretch_width", margin=(6, 10)
    )


def button(state: State, label: str, action: Callable[[], Any], **options: Any) -> pmui.Button:
    """A button whose action is guarded. Outlined, unless it is the main one: variant="contained"."""
    options = {"variant": "outlined", **options}
    return pmui.Button(label=label, on_click=lambda _: state.jobs.soon(action, CLICK_DELAY_MS), **options)


class BlankFloatInput(pmui.FloatInput):
    # Panel does not send a first value of None, and the browser then shows the default.
    value = param.Number(default=None, allow_None=True)


class WholeInput(pmui.IntInput):
    # The browser sends a number of over 21 digits as a float, which the base class drops without a word.
    value = param.Number(default=None, allow_None=True)


def number_input(label: str, value: float | None, width: int = 120, **options: Any) -> Any:
    """A compact field for a whole number if `value` is one, else for any number. Emptied, it holds None."""
    kind = WholeInput if isinstance(value, int) else BlankFloatInput
    # The step buttons have no accessible names, and the arrow keys do their job.
    no_steppers = {"& .MuiInputAdornment-root": {"display": "none"}, "& input": {"padding": "6.5px 12px"}}
    # The usual formats round the number, and show an empty field as 0.
    as_typed = CustomJSTickFormatter(code="return String(tick ?? '')")
    look = {"size": "small", "margin": (8, 5), "sx": no_steppers, "format": as_typed, "placeholder": ""}
    options = {**look, **options}
    return kind(label=label, value=value, width=width, **options)


def filled(widget: Any) -> Any:
    """The widget's value, which the user must not have left empty."""
    if widget.value is None:
        raise InputError(f"“{widget.label}” is empty. Enter a number there.")
    return widget.value


def on_change(state: State, widgets: list[Any], action: Callable[[], Any]) -> None:
    """Run the guarded action whenever the value of one of the widgets changes."""
    guarded = state.guard(action)
    for widget in widgets:
        widget.param.watch(lambda _: guarded(), "value")


def empty_state(heading: str, advice: str, *buttons: Any) -> pn.Column:
    """What a view shows before it has anything to show: why, and the way forward."""
    centred = {"styles": {"text-align": "center"}}
    return pn.Column(
        Text(heading, "title", **centred),
        Text(advice, "note", **centred),
        pn.Row(*buttons, align="center", margin=(10, 0)),
        sizing_mode="stretch_width",
        styles={"padding": "56px 15%"},
    )


def go_to(state: State, view: str, label: str, **options: Any) -> pmui.Button:
    """A button that opens another view."""
    return button(state, label, lambda: setattr(state, "view", view), **options)


def chart(x_label: str, y_label: str, height: int = 260, **options: Any) -> figure:
    """A Bokeh figure in the dashboard's style. Update its sources; building a new one is slow."""
    options = {"tools": "save", "toolbar_location": "right", "sizing_mode": "stretch_width", **options}
    plot = figure(x_axis_label=x_label, y_axis_label=y_label, height=height, **options)
    plot.html_attributes = {"role": "figure", "aria-label": f"{y_label} against {x_label or 'value'}"}
    plot.toolbar.logo = None
    plot.toolbar.autohide = True
    return plot


def plot_pane(plot: figure) -> pn.pane.Bokeh:
    return pn.pane.Bokeh(plot, sizing_mode="stretch_width", margin=(0, 6), styles={"min-width": "0"})


def units_of(margins: Any) -> str:
    """The units for an axis or a colour bar."""
    return margins.units or "value"
