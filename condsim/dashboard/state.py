"""One tab's state. Views read and write it, and never talk to each other."""

import logging
import time
from collections import deque
from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from typing import Any

import numpy as np
import pandas as pd
import param
from bokeh.document import Document

from condsim.core.errors import InputError
from condsim.dashboard.jobs import ACTIVE, Jobs, shared_pool
from condsim.inference import covariate_gaps
from condsim.study.edits import doubtful_values
from condsim.study.runs import Run
from condsim.study.study import Study, station_table

log = logging.getLogger("condsim")

VIEW_NAMES = ("Data", "Model", "Maps", "Storms", "Catchment", "Validation", "Export", "Learn")
STUDY_FIELDS = tuple(field.name for field in fields(Study))
RUN_INPUTS = (
    *("stations", "year", "crs", "model", "margins"),
    *("cells", "extent", "region", "rasters", "draws", "seed", "method"),
)
UNDO_STEPS = 100
FRAME_SECONDS = (0.3, 2.0)


class State(param.Parameterized):
    """Values are replaced, never changed in place: assigning is what tells the views."""

    # The fields of condsim.study.Study, which are saved.
    title = param.String()
    credit = param.String()
    stations = param.DataFrame(doc="Indexed by station; x, y, value, included, then name and covariates.")
    records = param.Parameter()
    year = param.Parameter(doc="The year of the records that the values come from, if they do.")
    crs = param.Parameter()
    model = param.Parameter()
    margins = param.Parameter()
    fit = param.Parameter()
    ranking = param.List(doc="Fits, the best first.")
    validation = param.Parameter()
    cells = param.Integer(50, doc="Cells along the longer side of the map.")
    extent = param.Parameter(doc="West, south, east and north in km; None follows the region or event.")
    region = param.Parameter(doc="A shapely geometry in km that masks the grid.")
    rasters = param.Dict(doc="Covariate name to raster.")
    catchments = param.Dict(doc="Name to shapely geometry in km.")
    draws = param.Integer(1000)
    seed = param.Integer(1)
    method = param.String("auto")
    settings = param.Dict(doc="The views' own choices, as JSON values. See `remember`.")

    run = param.Parameter(doc="The latest condsim.runs.Run. It may have no draws yet.")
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
        study = study or Study()
        super().__init__(**{name: getattr(study, name) for name in STUDY_FIELDS})
        self.jobs = Jobs(document, self.guard)
        self._undo: deque[dict[str, Any]] = deque(maxlen=UNDO_STEPS)
        self._redo: deque[dict[str, Any]] = deque(maxlen=UNDO_STEPS)
        self._remembered: dict[str, tuple[Any, Any]] = {}
        self._shown_draws = 0
        self._next_frame = self._started = 0.0
        self.param.watch(self._mark_stale, list(RUN_INPUTS))

    @property
    def study(self) -> Study:
        """A snapshot, safe to hand to another thread."""
        return Study(**{name: getattr(self, name) for name in STUDY_FIELDS})

    @property
    def has_draws(self) -> bool:
        return self.run is not None and self.run.done > 0

    def open(self, study: Study) -> None:
        """Replace everything by `study`. Undo brings the previous study back."""
        self._push({name: getattr(self, name) for name in STUDY_FIELDS})
        self._replace({name: getattr(study, name) for name in STUDY_FIELDS})

    def resume(self, study: Study, run: Any = None, run_study: Study | None = None) -> None:
        """Carry on from a page that was reloaded, with its run if that still exists."""
        self._replace({name: getattr(study, name) for name in STUDY_FIELDS})
        if run is not None:
            self.param.update(run=run, run_study=run_study, running=True)
            self._mark_stale()

    def give_up_run(self) -> tuple[Any, Study | None]:
        """Hand over the run and its study, which `close` then leaves alone."""
        handed = self.run, self.run_study
        with param.parameterized.discard_events(self):
            self.param.update(run=None, run_study=None, running=False)
        return handed

    def edit_stations(self, stations: pd.DataFrame, **others: Any) -> None:
        """Set the stations, and any other fields (such as `year`), as one step that can be undone."""
        changes = {"stations": station_table(stations), **others}
        self._push({name: getattr(self, name) for name in changes})
        self.param.update(**changes)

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
        self.settings = {**self.settings, key: value}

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
        for doubt in (covariate_gaps(study.margins, run.simulation.targets), doubtful_values(study)):
            if doubt:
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

    def _replace(self, values: dict[str, Any]) -> None:
        previous = self.run
        self.jobs.stop()
        self.param.update(
            **values, run=None, run_study=None, running=False, stale=False, opened=self.opened + 1
        )
        self._release(previous)
        for key in self._remembered:
            self._recall(key)

    def _recall(self, key: str) -> None:
        widget, default = self._remembered[key]
        value = self.settings.get(key, default)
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
        target.append({name: getattr(self, name) for name in values})
        if len(values) == len(STUDY_FIELDS):
            self._replace(values)
        else:
            self.param.update(**values)
        self.param.update(can_undo=bool(self._undo), can_redo=bool(self._redo))

    def _mark_stale(self, *_: Any) -> None:
        self.stale = self.run_study is not None and not self.study.same_simulation(self.run_study)
