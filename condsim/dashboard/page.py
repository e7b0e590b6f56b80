"""The Panel component that draws a tree of elements, and passes the user's input back to them.

It imports nothing heavy, so that it can be served while the rest is still being prepared.
"""

import json
import logging
from base64 import b64encode
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any
from weakref import WeakValueDictionary

import panel as pn
from panel.models.esm import ESMEvent

from condsim.dashboard.ui import Element, Node, Plot, h

PIECE_BYTES = 1 << 20
HERE = Path(__file__).parent


class Page(pn.custom.JSComponent):
    """`on_message` gets whatever page.js sends. `draw` sends it the elements that have changed."""

    _esm = (HERE / "page.js").read_text(encoding="utf-8")
    _stylesheets = [(HERE / "page.css").read_text(encoding="utf-8")]  # noqa: RUF012

    def __init__(self, on_message: Callable[[dict[str, Any]], None]) -> None:
        super().__init__(sizing_mode="stretch_both", margin=0)
        self.on_message = on_message
        self._elements: WeakValueDictionary[int, Element] = WeakValueDictionary()
        self._sent: dict[int, Any] = {}
        self._numbered = 0
        self._failed: set[type] = set()
        self._downloads: dict[int, tuple[str, IO[bytes]]] = {}

    def _get_model(self, *args: Any, **options: Any) -> Any:
        self._model = model = super()._get_model(*args, **options)
        # Not through Panel, which would write to the socket ahead of Bokeh's messages about the plots.
        model.on_event("data_event", lambda event: self.on_message(json.loads(event.data)))
        return model

    def send(self, **message: Any) -> None:
        self._model.document.callbacks.send_event(ESMEvent(model=self._model, data=json.dumps(message)))

    def deliver(self, message: dict[str, Any]) -> None:
        if "download" in message:
            self._send_piece(message["download"])
        elif (element := self._elements.get(message["element"])) is not None:
            self._sent[message["element"]] = ...  # the browser may now show something else
            element.handle(message.get("value"), message.get("part"))

    def draw(self, root: Element) -> None:
        changes: dict[int, Any] = {}
        top = self._visit(root, changes)
        gone = [number for number in self._sent if number not in self._elements]
        for number in gone:
            del self._sent[number]
        if changes:
            # Tags put the figures in the document without making them part of a layout.
            plots = [one.figure for one in self._elements.values() if isinstance(one, Plot) and one.figure]
            # Without the ids, the browser would ignore a new figure that equals the one before.
            if (tags := [*plots, *(figure.id for figure in plots)]) != self._model.tags:
                self._model.tags = tags
            self.send(root=top, changes=list(changes.items()), gone=gone)

    def download(self, name: str, file: IO[bytes]) -> None:
        """Save `file` in the browser and close it. It goes a piece at a time, and so holds nobody up."""
        self._numbered += 1
        self._downloads[self._numbered] = name, file
        file.seek(0)
        self._send_piece(self._numbered)

    def _send_piece(self, number: int) -> None:
        name, file = self._downloads[number]
        piece = file.read(PIECE_BYTES)
        if last := len(piece) < PIECE_BYTES:
            self._downloads.pop(number)[1].close()
        self.send(download=number, name=name, piece=b64encode(piece).decode(), last=last)

    def _visit(self, element: Element, changes: dict[int, Any]) -> int | None:
        """The element's number, if it has ever been in sight. Its children come before it in `changes`."""
        node = self._render(element) if element.visible else None
        if (number := element.number) is None:
            if node is None:
                return None
            number = element.number = self._numbered = self._numbered + 1
            self._elements[number] = element
        described = node and self._describe(node, changes)
        if described != self._sent.get(number):
            self._sent[number] = changes[number] = described
        return number

    def _render(self, element: Element) -> Node | None:
        """A fault in one part must leave the rest of the page, and Save, working."""
        try:
            return element.render()
        except Exception:
            if type(element) not in self._failed:
                self._failed.add(type(element))
                logging.getLogger("condsim").exception("A part of the page could not be drawn")
            return h("p.error", "This part could not be drawn. The server's log has the details.")

    def _describe(self, item: Any, changes: dict[int, Any]) -> Any:
        if isinstance(item, Node):
            children = (self._describe(child, changes) for child in item.children)
            return [item.tag, item.attributes, [child for child in children if child is not None]]
        return self._visit(item, changes) if isinstance(item, Element) else str(item)
