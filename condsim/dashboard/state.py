"""One tab's state. Views read and write it, and never talk to each other."""

import logging
import tempfile
import time
from collections import deque
from collections.abc import Callable
from dataclasses import fields, replace
from functools import wraps
from typing import IO, Any, TypeVar

import numpy as np
import param
from bokeh.document import Document

from condsim.core.errors import InputError
from condsim.dashboard.jobs import ACTIVE, Jobs, shared_pool
from condsim.dashboard.task import Task
from condsim.dashboard.ui import Control
from condsim.study.runs import Run
from condsim.study.study import Study
from condsim.writing.exports.formats import file_name

log = logging.getLogger("condsim")

VIEW_NAMES = ("Maps", "Catchment", "Storms", "Data", "Model", "Validation", "Export", "Learn")
STUDY_FIELDS = tuple(field.name for field in fields(Study))
UNDO_STEPS = 100
AnyControl = TypeVar("AnyControl", bound=Control)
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
    selected = param.List(doc="The ids of the stations that the user has picked out.")
    dark = param.Boolean(False)
    tiles = param.Boolean(False, doc="Whether maps fetch web tiles.")
    message = param.Parameter(doc="The latest (level, text) for the user.")

    def __init__(self, study: Study | None = None, document: Document | None = None) -> None:
        super().__init__(study=study or Study())
        self.jobs = Jobs(document, self.guard)
        self.fitting, self.validating = Task(self.jobs), Task(self.jobs)
        self.problem = ""  # why the latest Simulate did not start
        self.touched = False  # whether the study has been edited since it was opened
        # The page puts its own here.
        self.after_action: Callable[[], None] = lambda: None
        self.send_file: Callable[[str, IO[bytes]], None] = lambda name, file: file.close()
        self.upload: Callable[..., None] = lambda files: None
        self._guarding = self._starting = False
        self._undo: deque[dict[str, Any]] = deque(maxlen=UNDO_STEPS)
        self._redo: deque[dict[str, Any]] = deque(maxlen=UNDO_STEPS)
        self._remembered: dict[str, tuple[Any, Any]] = {}
        self._shown_draws = 0
        self._next_frame = self._started = 0.0
        self.param.watch(self._mark_stale, "study")

    @property
    def has_draws(self) -> bool:
        return self.run is not None and self.run.done > 0

    @property
    def busy(self) -> bool:
        """Whether draws are on their way."""
        return self.running or self._starting or self.fitting.active

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    @property
    def can_redo(self) -> bool:
        return bool(self._redo)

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
        self.touched = True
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

    def remember(self, key: str, control: AnyControl) -> AnyControl:
        """Keep the control's value, which must suit JSON, in the study's settings. Returns the control."""
        self._remembered[key] = control, control.value
        self._recall(key)
        control.actions.insert(0, lambda: self.set_setting(key, control.value))
        return control

    def set_setting(self, key: str, value: Any) -> None:
        self.update(settings={**self.study.settings, key: value})

    def tell(self, text: str, level: str = "info") -> None:
        """Show plain text to the user. `level` is info, success, warning or error."""
        with param.parameterized.discard_events(self):
            self.message = level, text
        self.param.trigger("message")

    def report(self, error: BaseException) -> None:
        if isinstance(error, InputError | ConnectionError):
            self.tell(str(error), "error")
        else:
            log.error("A dashboard action failed", exc_info=error)
            self.tell("That did not work. Your inputs are kept; the server's log has the details.", "error")

    def guard(self, callback: Callable[..., Any]) -> Callable[..., Any]:
        """Wrap a callback: a failure becomes a message, and the page is drawn afterwards."""

        @wraps(callback)  # Bokeh checks the signature
        def guarded(*args: Any, **kwargs: Any) -> None:
            nested, self._guarding = self._guarding, True
            for step in [lambda: callback(*args, **kwargs)] + [self.after_action] * (not nested):
                try:
                    step()
                except Exception as error:
                    self.report(error)
            self._guarding = nested

        return guarded

    def simulate(self, then: Callable[[], Any] = lambda: None) -> None:
        """Start a run, and call `then`. Bad input sets `problem`, and leaves the previous run as it is."""
        study, self._starting = self.study, True
        self._wanted = study

        def prepare() -> Any:
            if study.event.empty:
                return InputError("There are no stations to simulate from. Add or include some under Data.")
            try:
                return study.simulation()
            except Exception as error:
                return error

        def start(simulation: Any) -> None:
            if not self._starting or self._wanted is not study:
                return
            self._starting, self.problem = False, ""
            if isinstance(simulation, InputError):
                self.problem = str(simulation)
                return
            if isinstance(simulation, Exception):
                raise simulation
            previous, run = self.run, Run(simulation, shared_pool())
            self._shown_draws, self._next_frame, self._started = 0, 0.0, time.monotonic()
            stale = not self.study.same_simulation(study)
            self.param.update(run=run, run_study=study, running=True, stale=stale)
            self._release(previous)
            then()

        self.jobs.compute("simulate", prepare, start)

    def stop(self) -> None:
        """Stop the run, keeping its draws so far."""
        self._starting = False
        if self.run is not None:
            self.run.stop()

    def download(self, suffix: str, write: Callable[[IO[bytes]], Any], on_end: Any = lambda: None) -> None:
        """Write a file in the background, and save it in the browser under the study's title."""

        def written(_: Any) -> IO[bytes]:
            file = tempfile.TemporaryFile()  # noqa: SIM115 (closed once it is sent, or with the tab)
            write(file)
            return file

        name = file_name(self.study.title) + suffix
        self.jobs.start(
            written, lambda file: self.send_file(name, file), lambda job: job.state in ACTIVE or on_end()
        )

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
            # Frames grow rarer as the maps settle.
            self._next_frame = now + float(np.clip((now - self._started) / 4, *FRAME_SECONDS))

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
        self.fitting.forget()
        self.validating.forget()
        self.touched = self._starting = False
        self.param.update(
            study=study,
            selected=[],
            run=None,
            run_study=None,
            running=False,
            stale=False,
            opened=self.opened + 1,
        )
        self._release(previous)
        for key in self._remembered:
            self._recall(key)

    def _recall(self, key: str) -> None:
        control, default = self._remembered[key]
        value = self.study.settings.get(key, default)
        control.value = value if control.admits(value) else default

    def _push(self, values: dict[str, Any]) -> None:
        self._undo.append(values)
        self._redo.clear()

    def _step(self, source: deque[dict[str, Any]], target: deque[dict[str, Any]]) -> None:
        if not source:
            return
        values = source.pop()
        target.append({name: getattr(self.study, name) for name in values})
        if len(values) == len(STUDY_FIELDS):
            self._replace(Study(**values))
        else:
            self.update(**values)

    def _mark_stale(self, *_: Any) -> None:
        self.selected = [station for station in self.selected if station in self.study.stations.index]
        self.problem = ""
        self.stale = self.run_study is not None and not self.study.same_simulation(self.run_study)
