"""Files from the browser, which sends them a piece at a time."""

import base64
from collections.abc import Callable
from typing import Any

from condsim.core import limits
from condsim.core.errors import InputError
from condsim.dashboard.ui.elements import Element, Node, h

Files = list[tuple[str, bytes]]


class Upload(Element):
    """A button that also takes dropped files, and hands all of them to `action` at once."""

    def __init__(self, label: str, action: Callable[[Files], Any], kind: str = "", hint: str = "") -> None:
        self.label, self.action, self.kind, self.hint = label, action, kind, hint
        self._files: dict[str, bytearray] = {}

    def render(self) -> Node:
        chooser = h(
            "input", type="file", multiple=True, data_limit=limits.UPLOAD_BYTES, aria_label=self.label
        )
        return h(f"label.button.{self.kind}", self.label, chooser, title=self.hint or None)

    def handle(self, value: Any, part: str | None = None) -> None:
        """`part` names the file that `value` is a piece of. Without one, `value` is the upload's size."""
        if part is not None:
            self._files.setdefault(part, bytearray()).extend(base64.b64decode(value))
        size = sum(map(len, self._files.values()))
        if part is not None and size <= limits.UPLOAD_BYTES:
            return
        files, self._files = [(name, bytes(data)) for name, data in self._files.items()], {}
        if size > limits.UPLOAD_BYTES or value > limits.UPLOAD_BYTES:
            most = limits.UPLOAD_BYTES // 10**6
            raise InputError(f"An upload can be {most} MB at most. Zip or split larger files.")
        if not size:
            raise InputError("That file is empty. Choose another.")
        self.action(files)
