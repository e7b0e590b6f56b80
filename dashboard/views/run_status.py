"""What a view of results shows while there are none, or when they are out of date."""

from typing import Any

import panel as pn

from ..state import State
from ..widgets import Text, button, empty_state

STALE = "The inputs have changed since these results were simulated. Simulate again to bring them up to date."


class RunResults(pn.viewable.Viewer):
    """Holds `contents` back until the run has draws. Call `refresh` when any of WATCHES changes."""

    WATCHES = ("run", "frame", "running", "stale")

    def __init__(self, state: State, heading: str, advice: str, *contents: Any, stale: str = STALE) -> None:
        super().__init__()
        self.state = state
        self._start = button(state, "Run the simulation", state.simulate, variant="contained")
        self._empty = empty_state(heading, advice, self._start)
        self._stale = Text(stale, "warning")
        self._contents = pn.Column(self._stale, *contents, sizing_mode="stretch_width")
        self._layout = pn.Column(self._empty, self._contents, sizing_mode="stretch_width")
        self.refresh()

    def refresh(self) -> None:
        state = self.state
        self._empty.visible = not state.has_draws
        self._contents.visible = state.has_draws
        self._stale.pane.visible = state.stale
        label = "Waiting for the first draws…" if state.running else "Run the simulation"
        self._start.param.update(label=label, disabled=state.running)

    def __panel__(self) -> pn.Column:
        return self._layout
