"""A button that starts long work in the background, with its progress and a way to cancel it."""

import threading
from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from .jobs import ACTIVE
from .state import State
from .widgets import Text, button

Progress = Callable[[int, int], None]


class TaskBar:
    """`counted` words the progress, as in "{done} of {total} years". `action` should call `start`."""

    def __init__(self, state: State, label: str, action: Callable[[], None], counted: str) -> None:
        self.state = state
        self._counted = counted
        self._job: Any = None
        self._count = 0, 0
        self.button = button(state, label, action, variant="contained", margin=(9, 10))
        self._cancel = button(state, "Cancel", lambda: self._job.stop(), margin=(9, 0), visible=False)
        self._bar = pmui.LinearProgress(width=160, visible=False, align="center", variant="indeterminate")
        self.status = Text(kind="note", align="center")
        self.progress = pn.Row(self._bar, self.status, sizing_mode="stretch_width")
        self.buttons = pn.Row(self.button, self._cancel)

    def start(
        self,
        work: Callable[[threading.Event, Progress], Any],
        on_done: Callable[[Any], None],
        keep_partial: bool = False,
    ) -> None:
        """With `keep_partial`, what `work` returns when it is cancelled is passed on too."""
        opened, self._count = self.state.opened, (0, 0)

        def count(done: int, total: int) -> None:
            self._count = done, total

        def on_tick(job: Any) -> None:
            self._show(job)
            wanted = job.state == "finished" or (keep_partial and job.state == "stopped")
            if wanted and job.result is not None and self.state.opened == opened:
                on_done(job.result)

        self._job = self.state.jobs.start(lambda stop: work(stop, count), lambda _: None, on_tick)
        self._show(self._job)

    def _show(self, job: Any) -> None:
        active, (done, total) = job.state in ACTIVE, self._count
        self.button.disabled = self._cancel.visible = self._bar.visible = active
        self._bar.param.update(
            variant="determinate" if done else "indeterminate", value=100 * done // (total or 1)
        )
        if job.state == "waiting":
            self.status.set(f"Waiting for a free worker: place {job.place} in the queue.", "note")
        elif job.state == "running":
            self.status.set(self._counted.format(done=done, total=total) if total else "Working…", "note")
        else:
            self.status.set("Cancelled." if job.state == "stopped" else "", "note")
