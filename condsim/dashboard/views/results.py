"""What the views of a run's results share."""

from collections.abc import Callable
from typing import Any

from condsim.core.errors import InputError
from condsim.dashboard.state import State
from condsim.dashboard.ui import Box, Button, Element, Node, empty_state, h

GROWTH = 1.5


class RunResults(Element):
    """Holds `contents` back until the run has draws, and dims them while they are stale."""

    WATCHES = ("run", "frame", "running")

    def __init__(self, state: State, heading: str, advice: str, *contents: Any) -> None:
        self.state = state
        self._start = Button("Run the simulation", state.simulate, "main")
        self._empty = empty_state(heading, advice, self._start)
        self._contents = Box("div.column.result", *contents)
        self._summarised: tuple[int, int] = 0, 0  # the run's id, and its draws then

    def render(self) -> Node:
        state = self.state
        self._empty.visible, self._contents.visible = not state.has_draws, state.has_draws
        self._start.label = "Waiting for the first draws…" if state.busy else "Run the simulation"
        self._start.disabled = state.busy
        return h("div.column", self._empty, self._contents)

    def due(self) -> bool:
        """Whether to summarise the draws again: ever less often as they mount up, and at the end."""
        state, (run, draws) = self.state, self._summarised
        if not state.has_draws or (
            state.running and id(state.run) == run and state.run.done < GROWTH * draws
        ):
            return False
        self._summarised = id(state.run), state.run.done
        return True


def attempt(
    state: State, key: str, work: Callable[[], Any], show: Callable[[Any], Any], refuse: Callable[[str], Any]
) -> None:
    """Run `work` in a thread. Its result goes to `show`, or its complaint to `refuse`."""

    def tried() -> Any:
        try:
            return work()
        except InputError as error:
            return error

    state.jobs.compute(
        key, tried, lambda made: refuse(str(made)) if isinstance(made, InputError) else show(made)
    )


def summarise(
    state: State, key: str, work: Callable[[], Any], show: Callable[[Any], Any], refuse: Callable[[str], Any]
) -> None:
    """The same, unless the run has been replaced meanwhile."""
    run = state.run
    attempt(
        state,
        key,
        work,
        lambda made: state.run is run and show(made),
        lambda why: state.run is run and refuse(why),
    )
