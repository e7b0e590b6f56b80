"""Long work in the background: its progress, a way to cancel it, and why it failed."""

import threading
from collections.abc import Callable
from typing import Any

from condsim.core.errors import InputError
from condsim.dashboard.jobs import ACTIVE, Jobs
from condsim.dashboard.ui import Element, Node, h

Progress = Callable[[int, int], None]


class Task:
    """One piece of work at a time: a new one cancels the last. A TaskBar shows it."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self.job: Any = None
        self.subject: Any = None  # what it was last asked about, for those who must not ask twice
        self.doing = self.problem = ""
        self.count = 0, 0

    @property
    def active(self) -> bool:
        return self.job is not None

    def start(
        self,
        doing: str,
        work: Callable[[threading.Event, Progress], Any],
        on_done: Callable[[Any], None],
        keep_partial: bool = False,
    ) -> None:
        """With `keep_partial`, what `work` returns when the user cancels it is passed on too."""
        self.forget()
        self.doing, self.count = doing, (0, 0)

        def attempt(stop: threading.Event) -> Any:
            try:
                return work(stop, lambda *count: setattr(self, "count", count))
            except InputError as error:
                return error

        def on_tick(job: Any) -> None:
            if job is not self.job or job.state in ACTIVE:
                return
            self.job = None
            if job.state == "finished" and isinstance(job.result, InputError):
                self.problem = str(job.result)
            elif job.state == "finished" or (keep_partial and not isinstance(job.result, InputError | None)):
                on_done(job.result)

        self.job = self._jobs.start(attempt, lambda _: None, on_tick)

    def cancel(self) -> None:
        if self.job is not None:
            self.doing = "Cancelling"
            self.job.stop()

    def forget(self) -> None:
        self.cancel()
        self.job, self.problem = None, ""


class TaskBar(Element):
    def __init__(self, task: Task) -> None:
        self.task = task

    def render(self) -> Node | None:
        task, (done, total) = self.task, self.task.count
        if not task.active:
            return h("div", h("p.error", task.problem, role="alert")) if task.problem else None
        place = task.job.place
        words = f"Waiting for a free worker: number {place} in the queue." if place else f"{task.doing}…"
        bar = h("progress", **({"value": done, "max": total} if done else {}), aria_label=task.doing)
        return h("div.row.task", bar, h("span.note", words), h("button.quiet", "Cancel", data_click=""))

    def handle(self, value: Any = None, part: str | None = None) -> None:
        self.task.cancel()
