"""What every view has in common."""

from typing import ClassVar

from condsim.dashboard.state import State
from condsim.dashboard.ui import Button, Element, Node, h


class View(Element):
    """A view is built when it is first opened, and refreshed only while it is in sight.

    `build` makes the elements once. `refresh` fills them from the state, and gets the names among `watches`
    that have changed since it last ran: all of them, the first time. A name is a field of the study, or of
    the state. A part of a view may be a View too, and then costs nothing while its fold is closed.
    """

    watches: ClassVar[tuple[str, ...]] = ()
    tag = "div.column"

    def __init__(self, state: State) -> None:
        self.state = state
        self._parts: list[Element] | None = None
        self._changed = set(self.watches)
        state.watch(lambda changed: self._changed.update(changed), *self.watches)

    def build(self) -> list[Element]:
        raise NotImplementedError

    def refresh(self, changed: set[str]) -> None:
        """Bring the elements up to date."""

    def render(self) -> Node:
        if self._parts is None:
            self._parts = self.build()
        while self._changed:
            changed, self._changed = self._changed, set()
            self.state.guard(self.refresh)(changed)
        return h(self.tag, *self._parts)


def go_to(state: State, view: str, label: str, kind: str = "") -> Button:
    """A button that opens another view."""
    return Button(label, lambda: setattr(state, "view", view), kind)
