"""Text, tables, plots and layout. Change an element's attributes, and the page follows.

Strings reach the browser as text nodes, so a user's text can never become markup. page.css has the classes.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import pandas as pd

_TAGS = {"title": "h1", "heading": "h2"}
_ROLES = {"warning": "status", "error": "alert"}


class Node(NamedTuple):
    tag: str
    attributes: dict[str, Any]
    children: list[Any]


def h(tag: str, /, *children: Any, **attributes: Any) -> Node:
    """An HTML element, as in h("p.note", "Text", aria_live="polite"). Empty parts are left out."""
    tag, *classes = tag.split(".")
    named = {name.replace("_", "-"): value for name, value in attributes.items()}
    named["class"] = " ".join(filter(None, classes)) or None
    kept = {name: value for name, value in named.items() if value is not None and value is not False}
    return Node(tag, kept, [child for child in children if child])


class Element:
    """`render` runs after every action, and only while the element is in sight, so it must be cheap."""

    visible = True
    number: int | None = None  # given by the page

    def render(self) -> Node | None:
        """None takes no room."""
        raise NotImplementedError

    def handle(self, value: Any, part: str | None) -> None:
        """The user has set or clicked the element, or the `data_part` of it that is named."""

    def read(self) -> str:
        """All the text in sight."""
        return " ".join(_words(self))


def _words(item: Any) -> Iterator[str]:
    if isinstance(item, Element):
        item = item.visible and item.render()
    if isinstance(item, str):
        yield item
    elif item:
        for child in item.children:
            yield from _words(child)


class Box(Element):
    def __init__(self, tag: str, *children: Any, **attributes: Any) -> None:
        self.tag, self.children, self.attributes = tag, list(children), attributes

    def render(self) -> Node:
        return h(self.tag, *self.children, **self.attributes)


def row(*children: Any) -> Box:
    """Controls in a line, which wraps."""
    return Box("div.row", *children)


def column(*children: Any) -> Box:
    return Box("div.column", *children)


def columns(*children: Any) -> Box:
    """Equal parts side by side, or one under another where the window is narrow."""
    return Box("div.columns", *children)


def card(title: str, *children: Any, note: str = "") -> Box:
    return Box("section.card.column", title and h("h2", title), note and h("p.note", note), *children)


def empty_state(heading: str, advice: str, *buttons: Any) -> Box:
    """What a view shows before it has anything to show: why, and the way forward."""
    return Box("div.empty.column", h("h1", heading), h("p.note", advice), row(*buttons))


class Text(Element):
    """Hidden while empty. Kinds: body, note, lead, heading, title, info, success, warning and error."""

    def __init__(self, text: str = "", kind: str = "body") -> None:
        self.text, self.kind = text, kind

    def set(self, text: str, kind: str | None = None) -> None:
        self.text, self.kind = text, kind or self.kind

    def render(self) -> Node | None:
        tag = f"{_TAGS.get(self.kind, 'p')}.{self.kind}"
        return h(tag, self.text, role=_ROLES.get(self.kind)) if self.text else None


class Table(Element):
    """Read-only, and hidden while empty. Format the numbers first; the index is not shown."""

    def __init__(self, rows: pd.DataFrame | None = None) -> None:
        self.set(rows)

    def set(self, rows: pd.DataFrame | None) -> None:
        self.rows, self._node = rows, None
        if rows is not None and not rows.empty:
            head = h("tr", *(h("th", str(name)) for name in rows))
            cells = rows.astype(object).where(rows.notna(), "–").itertuples(index=False)
            body = (h("tr", *(h("td", str(cell)) for cell in line)) for line in cells)
            self._node = h("div.table", h("table", h("thead", head), h("tbody", *body)))

    def render(self) -> Node | None:
        return self._node


class Plot(Element):
    """A Bokeh figure, as wide as there is room. `height` is in pixels, or CSS; by default the figure's."""

    def __init__(self, figure: Any = None, height: int | str | None = None, themed: bool = True) -> None:
        self.figure, self.themed = figure, themed
        self.height = height or figure.height
        if figure is not None:
            figure.sizing_mode = "stretch_both"

    def render(self) -> Node | None:
        height = self.height if isinstance(self.height, str) else f"{self.height}px"
        shown = self.figure and self.figure.id
        return h("div.plot", data_plot=shown or "", data_themed=self.themed, style=f"height: {height}")


class Fold(Element):
    """A section that is closed at first. Its contents cost nothing until it is opened."""

    def __init__(self, title: str, *children: Any, on_open: Callable[[], Any] | None = None) -> None:
        self.title, self.contents, self._on_open = title, column(*children), on_open
        self.open = False

    def render(self) -> Node:
        self.contents.visible = self.open
        heading = h("button", self.title, type="button", aria_expanded=str(self.open).lower(), data_click="")
        return h("section.fold", heading, self.contents)

    def handle(self, value: Any = None, part: str | None = None) -> None:
        self.open = not self.open
        if self.open and self._on_open:
            self._on_open()


class Dialog(Element):
    """A window over the page. Escape and its × close it, and call `on_close`."""

    def __init__(self, title: str, *children: Any, wide: bool = False, on_close: Any = None) -> None:
        self.title, self.contents, self._wide, self._on_close = title, column(*children), wide, on_close
        self.visible = False

    def render(self) -> Node:
        close = h("button.quiet", "×", type="button", aria_label="Close", data_click="")
        heading = h("div.row.spread", h("h1", self.title), close)
        return h("dialog.wide" if self._wide else "dialog", heading, self.contents, aria_label=self.title)

    def handle(self, value: Any = None, part: str | None = None) -> None:
        self.visible = False
        if self._on_close:
            self._on_close()
