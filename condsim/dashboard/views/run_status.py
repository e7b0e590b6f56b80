"""What a view of results shows while there are none."""

from typing import Any

import panel as pn

from condsim.dashboard.state import State
from condsim.dashboard.widgets import button, empty_state

GROWTH = 1.5


class RunResults(pn.viewable.Viewer):
    """Holds `contents` back until the run has draws. Call `refresh` when any of WATCHES changes."""

    WATCHES = ("run", "frame", "running")

    def __init__(self, state: State, heading: str, advice: str, *contents: Any) -> None:
        super().__init__()
        self.state = state
        self._start = button(state, "Run the simulation", state.simulate, variant="contained")
        self._empty = empty_state(heading, advice, self._start)
        self._contents = pn.Column(*contents, sizing_mode="stretch_width")
        self._layout = pn.Column(self._empty, self._contents, sizing_mode="stretch_width")
        self._summarised: tuple[int, int] = 0, 0  # the run's id, and its draws then
        self.refresh()

    def refresh(self) -> None:
        state = self.state
        self._empty.visible = not state.has_draws
        self._contents.visible = state.has_draws
        label = "Waiting for the first draws…" if state.running else "Run the simulation"
        self._start.param.update(label=label, disabled=state.running)

    def due(self) -> bool:
        """Whether to summarise the draws again: ever less often as they mount up, and at the end."""
        state, (run, draws) = self.state, self._summarised
        if not state.has_draws or (
            state.running and id(state.run) == run and state.run.done < GROWTH * draws
        ):
            return False
        self._summarised = id(state.run), state.run.done
        return True

    def __panel__(self) -> pn.Column:
        return self._layout
