"""One tab's state. Views read and write it, and never talk to each other."""

import logging
import time
from collections import deque
from collections.abc import Callable
from dataclasses import fields, replace
from functools import wraps
from typing import Any

import numpy as np
import param
from bokeh.document import Document

from condsim.core.errors import InputError
from condsim.dashboard.jobs import ACTIVE, Jobs, shared_pool
from condsim.study.runs import Run
from condsim.study.study import Study

log = logging.getLogger("condsim")

VIEW_NAMES = ("Data", "Model", "Maps", "Storms", "Catchment", "Validation", "Export", "Learn")
STUDY_FIELDS = tuple(field.name for field in fields(Study))
UNDO_STEPS = 100
FRAME_SECONDS = (0.3, 2.0)


class State(param.Parameterized):
    """Values are replaced, never changed in place: assigning is what tells the views."""

    study = param.Parameter(doc="All that is saved. It is immutable: `update` and `edit` replace it.")
    run = param.Parameter(doc="The latest Run. It may have no draws yet.")
    run_study = param.Parameter(doc="The study as it was when `run` started.")
    frame = param.Integer(0, doc="Goes up when the run has new draws, and when it ends.")
    running = param.Boolean(False)
    stale = param.Boolean(False, doc="Whether the inputs differ from those of `run`.")

    opened = param.Integer(0, doc="Goes up when a whole study replaces the present one.")
    view = param.Selector(default="Maps", objects=list(VIEW_NAMES))
    dark = param.Boolean(False)
    tiles = param.Boolean(False, doc="Whether maps fetch web tiles.")
    message = param.Parameter(doc="The latest (level, text) for the user.")
    can_undo = param.Boolean(False)
    can_redo = param.Boolean(False)

    def __init__(self, study: Study | None = None, document: Document | None = None) -> None:
        super().__init__(study=study or Study())
        self.jobs = Jobs(document, self.guard)
        self._undo: deque[dict[str, Any]] = deque(maxlen=UNDO_STEPS)
        self._redo: deque[dict[str, Any]] = deque(maxlen=UNDO_STEPS)
        self._remembered: dict[str, tuple[Any, Any]] = {}
        self._shown_draws = 0
        self._next_frame = self._started = 0.0
        self.param.watch(self._mark_stale, "study")

    @property
    def has_draws(self) -> bool:
        return self.run is not None and self.run.done > 0

    def watch(self, callback: Callable[[set[str]], Any], *names: str) -> None:
        """Call back with those of `names` that have changed: fields of the study, or of the state."""

        def notify(*events: Any) -> None:
            changed = {event.name for event in events}
            for old, new in ((event.old, event.new) for event in events if event.name == "study"):
                changed.update(name for name in STUDY_FIELDS if getattr(old, name) is not getattr(new, name))
            if changed := changed.intersection(names):
                callback(changed)

        self.param.watch(notify, ["study", *(name for name in names if name not in (*STUDY_FIELDS, "study"))])

    def update(self, **changes: Any) -> None:
        """Set fields of the study."""
        self.study = replace(self.study, **changes)

    def edit(self, **changes: Any) -> None:
        """The same, as one step that can be undone."""
        self._push({name: getattr(self.study, name) for name in changes})
        self.update(**changes)

    def open(self, study: Study) -> None:
        """Replace everything by `study`. Undo brings the previous study back."""
        self._push({name: getattr(self.study, name) for name in STUDY_FIELDS})
        self._replace(study)

    def resume(self, study: Study, run: Any = None, run_study: Study | None = None) -> None:
        """Carry on from a page that was reloaded, with its run if that still exists."""
        self._replace(study)
        if run is not None:
            self.param.update(run=run, run_study=run_study, running=True)
            self._mark_stale()

    def give_up_run(self) -> tuple[Any, Study | None]:
        """Hand over the run and its study, which `close` then leaves alone."""
        handed = self.run, self.run_study
        with param.parameterized.discard_events(self):
            self.param.update(run=None, run_study=None, running=False)
        return handed

    def undo(self) -> None:
        self._step(self._undo, self._redo)

    def redo(self) -> None:
        self._step(self._redo, self._undo)

    def remember(self, key: str, widget: Any) -> Any:
        """Keep the widget's value, which must suit JSON, in the study under `key`. Returns the widget."""
        self._remembered[key] = widget, widget.value
        self._recall(key)
        widget.param.watch(lambda event: self.set_setting(key, event.new), "value")
        return widget

    def set_setting(self, key: str, value: Any) -> None:
        self.update(settings={**self.study.settings, key: value})

    def tell(self, text: str, level: str = "info") -> None:
        """Show plain text to the user. `level` is info, success, warning or error."""
        with param.parameterized.discard_events(self):
            self.message = level, text
        self.param.trigger("message")

    def report(self, error: BaseException) -> None:
        if isinstance(error, InputError):
            self.tell(str(error), "error")
        else:
            log.error("A dashboard action failed", exc_info=error)
            self.tell("That did not work. Your inputs are kept; the server's log has the details.", "error")

    def guard(self, callback: Callable[..., Any]) -> Callable[..., Any]:
        """Wrap a callback so that a failure becomes a message. Its signature is kept, as Bokeh needs."""

        @wraps(callback)
        def guarded(*args: Any, **kwargs: Any) -> Any:
            try:
                return callback(*args, **kwargs)
            except Exception as error:
                self.report(error)
                return None

        return guarded

    def simulate(self) -> None:
        """Start a run. Bad input raises InputError, and leaves the previous run as it is."""
        study = self.study
        if study.event.empty:
            raise InputError("There are no stations to simulate from. Add or include some under Data.")
        previous, run = self.run, Run(study.simulation(), shared_pool())
        self._shown_draws, self._next_frame, self._started = 0, 0.0, time.monotonic()
        self.param.update(run=run, run_study=study, running=True, stale=False)
        self._release(previous)
        for doubt in run.simulation.doubts:
            self.tell(doubt, "warning")

    def stop(self) -> None:
        """Stop the run, keeping its draws so far."""
        if self.run is not None:
            self.run.stop()

    def tick(self) -> None:
        """Pass on what the workers have done since the last call."""
        self.jobs.poll()
        if not self.running:
            return
        run, now = self.run, time.monotonic()
        if run.state not in ACTIVE:
            self.param.update(running=False, frame=self.frame + 1)
            if run.state == "failed":
                self.report(run.error)
        elif run.done > self._shown_draws and now >= self._next_frame:
            self._shown_draws = run.done
            self.frame += 1
            # Frames grow rarer as the maps settle, and for a slow view, which must not hold up the controls.
            pause = float(np.clip((now - self._started) / 4, *FRAME_SECONDS))
            self._next_frame = now + max(pause, 5 * (time.monotonic() - now))

    def close(self) -> None:
        """End this tab's work and let go of its memory."""
        self.jobs.close()
        self._release(self.give_up_run()[0])
        self._undo.clear()
        self._redo.clear()

    @staticmethod
    def _release(run: Any) -> None:
        if run is not None:
            run.stop()
            run.close()

    def _replace(self, study: Study) -> None:
        previous = self.run
        self.jobs.stop()
        self.param.update(
            study=study, run=None, run_study=None, running=False, stale=False, opened=self.opened + 1
        )
        self._release(previous)
        for key in self._remembered:
            self._recall(key)

    def _recall(self, key: str) -> None:
        widget, default = self._remembered[key]
        value = self.study.settings.get(key, default)
        try:
            widget.value = tuple(value) if isinstance(default, tuple) else value
        except (TypeError, ValueError):
            widget.value = default

    def _push(self, values: dict[str, Any]) -> None:
        self._undo.append(values)
        self._redo.clear()
        self.param.update(can_undo=True, can_redo=False)

    def _step(self, source: deque[dict[str, Any]], target: deque[dict[str, Any]]) -> None:
        if not source:
            return
        values = source.pop()
        target.append({name: getattr(self.study, name) for name in values})
        if len(values) == len(STUDY_FIELDS):
            self._replace(Study(**values))
        else:
            self.update(**values)
        self.param.update(can_undo=bool(self._undo), can_redo=bool(self._redo))

    def _mark_stale(self, *_: Any) -> None:
        self.stale = self.run_study is not None and not self.study.same_simulation(self.run_study)
