"""Summaries of the run on show, made away from the event loop."""

from collections.abc import Callable
from typing import Any

import panel as pn

from condsim.core.errors import InputError
from condsim.dashboard.state import State


def summarise(
    state: State,
    key: str,
    work: Callable[[], Any],
    show: Callable[[Any], None],
    refuse: Callable[[str], None],
) -> None:
    """Pass the result of `work` to `show`, or its complaint to `refuse`, unless the run has been replaced."""
    run = state.run

    def attempt() -> Any:
        try:
            return work()
        except InputError as error:
            return error

    def deliver(result: Any) -> None:
        if state.run is not run:
            return
        with pn.io.hold():
            if isinstance(result, InputError):
                refuse(str(result))
            else:
                show(result)

    state.jobs.compute(key, attempt, deliver)
