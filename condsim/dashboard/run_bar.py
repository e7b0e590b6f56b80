"""The controls of a run, in reach from every view: Simulate and Stop, progress, and the settings."""

import time
from typing import Any

import panel as pn
import panel_material_ui as pmui

from condsim.core.errors import InputError
from condsim.dashboard import theme
from condsim.dashboard.glossary import HELP
from condsim.dashboard.jobs import ACTIVE
from condsim.dashboard.run_settings import MoreSettings
from condsim.dashboard.state import State
from condsim.dashboard.widgets import LINE, Markup, Text, button, filled, number_input

ONE_LINE = ["div {overflow: hidden; text-overflow: ellipsis; white-space: nowrap !important}"]
PROGRESS = """<div style="font-size: 14px; white-space: nowrap">{text}</div>{beneath}"""
BAR = """<div role="progressbar" aria-label="Progress" aria-valuenow="{percent}"
style="height: 6px; margin-top: 7px; border-radius: 3px; background: linear-gradient(to right,
var(--mui-palette-primary-main) {percent}%, var(--mui-palette-divider) {percent}%)"></div>"""
# It takes the bar's place: a line of its own would move the map under a user who is placing stations.
STALE = """<div role="status" style="padding: 1px 8px; border-radius: 4px; background: #ffe3a3;
color: #1d1d1d; font-size: 13px; white-space: nowrap"
>Results are stale: the inputs changed. Simulate again.</div>"""
PROGRESS_SECONDS = 0.25


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def progress_text(run: Any) -> str:
    if run is None:
        return "Not simulated yet"
    count = f"{run.done:,} of {run.total:,} draws"
    if run.state == "waiting":
        return f"{count} · waiting, number {run.place} in the queue"
    if run.state == "running":
        if not run.done:
            return f"{count} · starting"
        return f"{count} · about {duration(left)} left" if (left := run.seconds_left) else count
    return count if run.state == "finished" else f"{count} · {run.state}"


class RunBar:
    """`buttons` go in the page's header, and `strip` beneath it."""

    def __init__(self, state: State) -> None:
        self.state = state
        shared: dict[str, Any] = {"align": "center", "margin": (0, 5), "disabled": True, "icon_size": "18px"}
        self.simulate = button(
            state, "Simulate", self._simulate, variant="contained", icon="play_arrow",
            sx=theme.SIMULATE_BUTTON, **shared,
        )  # fmt: skip
        self.stop = button(state, "Stop", state.stop, icon="stop", sx=theme.STOP_BUTTON, **shared)
        self.buttons = [self.simulate, self.stop]

        self.inputs = {
            "draws": number_input("Draws", state.study.draws, 105, step=500, description=HELP["draws"]),
            "cells": number_input("Grid cells", state.study.cells, 115, step=10, description=HELP["cells"]),
            "seed": number_input("Seed", state.study.seed, 95, description=HELP["seed"]),
        }
        for widget in self.inputs.values():
            widget.param.watch(self._store_inputs, "value")
        self.more = pmui.Toggle(
            label="More settings", size="small", height=33, margin=(8, 5), sx=theme.QUIET_TOGGLE
        )
        self.more.param.watch(state.guard(self._fold), "value")
        self._next_progress = 0.0
        self._more_settings: MoreSettings | None = None

        line: dict[str, Any] = {"margin": (0, 10), "stylesheets": ONE_LINE}
        self.title, self.summary = Text(kind="heading", **line), Text(kind="note", **line)
        self.progress = Markup(width=345, height=42, margin=(0, 10), align="center")
        self.problem = Text(kind="error", margin=(0, 10, 8, 10))
        self.strip = pn.Column(
            pn.Row(
                pn.Column(self.title, self.summary, sizing_mode="stretch_width", align="center",
                          styles={"min-width": "0"}),
                self.progress,
                *self.inputs.values(),
                self.more,
                sizing_mode="stretch_width",
            ),
            self.problem,
            sizing_mode="stretch_width",
            styles={"border-bottom": LINE, "padding": "8px 6px 0 12px", "flex": "none"},
        )  # fmt: skip
        state.watch(self._show_study, "study", "opened", *self.inputs)
        state.param.watch(self._show_buttons, "running")
        state.param.watch(self._read_progress, "run")
        state.param.watch(self._show_progress, "stale")
        self._show_study(set())
        self._read_progress()

    def tick(self) -> None:
        state = self.state
        if state.running:
            due = time.monotonic() >= self._next_progress and state.run.state in ACTIVE
            due = due and state.run.done < state.run.total
        else:  # the end is announced once the views show the last draws
            due = not state.jobs.computing
        if due:
            self._read_progress()

    def _simulate(self) -> None:
        try:
            for widget in self.inputs.values():
                filled(widget)
            self.state.simulate()
        except InputError as error:
            self.problem.set(str(error))
            return
        self.problem.set("")
        if self.state.view in ("Data", "Model"):
            self.state.view = "Maps"

    def _store_inputs(self, event: Any) -> None:
        name = next(name for name, widget in self.inputs.items() if widget is event.obj)
        if event.new is not None:
            self.state.update(**{name: int(event.new)})

    def _fold(self, event: Any) -> None:
        if self._more_settings is None:
            self._more_settings = MoreSettings(self.state)
            self.strip.insert(1, self._more_settings.layout)
        self._more_settings.layout.visible = event.new

    def _show_study(self, changed: set[str]) -> None:
        state = self.state
        for name, widget in self.inputs.items():
            if changed & {name, "opened"}:
                widget.value = getattr(state.study, name)
        count = len(state.study.event)
        parts = [
            f"{count:,} station{'' if count == 1 else 's'}"
            + (f" in {state.study.year}" if state.study.year else ""),
            f"{state.study.model.title} model",
            state.study.margins.units,
        ]
        self.title.set(state.study.title)
        self.summary.set(" · ".join(filter(None, parts)))
        self.problem.set("")

    def _show_buttons(self, *_: Any) -> None:
        self.stop.disabled = not self.state.running

    def _read_progress(self, *_: Any) -> None:
        run = self.state.run
        self._next_progress = time.monotonic() + PROGRESS_SECONDS
        self._text, self._percent = progress_text(run), round(100 * run.done / run.total) if run else 0
        self._show_progress()

    def _show_progress(self, *_: Any) -> None:
        beneath = STALE if self.state.stale else BAR.format(percent=self._percent)
        self.progress.object = PROGRESS.format(text=self._text, beneath=beneath)
