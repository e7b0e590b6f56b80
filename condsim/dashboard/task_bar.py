"""Long work in the background: its progress, a way to cancel it, and why it failed."""

import threading
from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from condsim.core.errors import InputError
from condsim.dashboard.jobs import ACTIVE
from condsim.dashboard.state import State
from condsim.dashboard.widgets import Text, button

Progress = Callable[[int, int], None]


class TaskBar:
    """`starter` is the control that calls `start`. `counted` words progress: "{done} of {total} years"."""

    def __init__(self, state: State, starter: Any, counted: str = "") -> None:
        self.state, self._starter, self._counted = state, starter, counted
        self._job: Any = None
        self._count, self._doing = (0, 0), ""
        self._cancel = button(state, "Cancel", self._stop, size="small", align="center", visible=False)
        self._bar = pmui.LinearProgress(width=160, visible=False, align="center", variant="indeterminate")
        self._status = Text(kind="note", align="center")
        self.layout = pn.Row(self._bar, self._cancel, self._status, sizing_mode="stretch_width")
        state.param.watch(lambda _: self._status.set(""), "opened")

    def start(
        self,
        doing: str,
        work: Callable[[threading.Event, Progress], Any],
        on_done: Callable[[Any], None],
        keep_partial: bool = False,
    ) -> None:
        """With `keep_partial`, what `work` returns when it is cancelled is passed on too."""
        if self._job is not None and self._job.state in ACTIVE:
            return  # a second click overtook the disabling of the button
        opened, self._count, self._doing = self.state.opened, (0, 0), doing

        def count(done: int, total: int) -> None:
            self._count = done, total

        def attempt(stop: threading.Event) -> Any:
            try:
                return work(stop, count)
            except InputError as error:
                return error

        def on_tick(job: Any) -> None:
            self._show(job)
            wanted = job.state == "finished" or (keep_partial and job.state == "stopped")
            if self.state.opened != opened:
                self._status.set("")
            elif wanted and isinstance(job.result, InputError):
                self._status.set(str(job.result), "error")  # it stays, where a toast would vanish
            elif wanted and job.result is not None:
                on_done(job.result)

        self._job = self.state.jobs.start(attempt, lambda _: None, on_tick)
        self._show(self._job)

    def _stop(self) -> None:
        self._doing = "Cancelling"
        self._job.stop()

    def _show(self, job: Any) -> None:
        active, (done, total) = job.state in ACTIVE, self._count
        self._starter.disabled = self._cancel.visible = self._bar.visible = active
        self._bar.param.update(
            variant="determinate" if done else "indeterminate", value=100 * done // (total or 1)
        )
        if job.state == "waiting":
            self._status.set(f"Waiting for a free worker: number {job.place or 1} in the queue.", "note")
        elif job.state == "running":
            counted = self._counted.format(done=done, total=total) if total else ""
            self._status.set(f"{self._doing}… {counted}", "note")
        else:
            self._status.set("Cancelled." if job.state == "stopped" else "", "note")
