"""What every view has in common."""

from typing import Any, ClassVar

import panel as pn

from condsim.dashboard.state import State


class View(pn.viewable.Viewer):
    """A view is built when it is first opened, and refreshed only while it is on show.

    `build` makes the widgets and plots once. `refresh` fills them from the state, and gets the names
    among `watches` that have changed since it last ran: all of them, the first time.
    """

    watches: ClassVar[tuple[str, ...]] = ()

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(**params)
        self.state = state
        self.on_show = False
        self._changed = set(self.watches)
        self._refreshing = False
        self._layout = self.build()
        state.watch(self._note_changes, *self.watches)

    def build(self) -> pn.viewable.Viewable:
        raise NotImplementedError

    def refresh(self, changed: set[str]) -> None:
        """Bring the widgets and plots up to date."""

    def show(self) -> None:
        self.on_show = True
        self._catch_up()

    def hide(self) -> None:
        self.on_show = False

    def _note_changes(self, changed: set[str]) -> None:
        self._changed |= changed
        self._catch_up()

    def _catch_up(self) -> None:
        # A refresh may itself change the state; that is caught up with afterwards, not in the middle.
        if self._refreshing:
            return
        self._refreshing = True
        try:
            while self.on_show and self._changed:
                changed, self._changed = self._changed, set()
                with pn.io.hold():
                    self.state.guard(self.refresh)(changed)
        finally:
            self._refreshing = False

    def __panel__(self) -> pn.viewable.Viewable:
        return self._layout
