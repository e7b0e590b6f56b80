"""Above every view: which event is on show, the run's progress, and how far to trust the answer."""

import time
from dataclasses import replace
from typing import Any

from condsim.core.wording import counted
from condsim.dashboard import steps
from condsim.dashboard.state import State
from condsim.dashboard.task import TaskBar
from condsim.dashboard.ui import Box, Button, Element, Node, Select, Text, h
from condsim.dashboard.view import View
from condsim.inference.severity import rank_years
from condsim.reading.records.days import wettest_days
from condsim.study import edits
from condsim.study.trust import trust_in

MESSAGE_SECONDS = {"error": 20, "warning": 12, "info": 6, "success": 6}
LEVELS = {"good": "success", "caution": "warning", "poor": "error"}


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def progress_text(run: Any, done: int) -> str:
    count = f"{done:,} of {run.total:,} draws"
    if run.state == "waiting":
        return f"{count} · waiting, number {run.place} in the queue"
    if run.state == "running":
        if not done:
            return f"{count} · starting"
        return f"{count} · about {duration(left)} left" if (left := run.seconds_left) else count
    return count if run.state == "finished" else f"{count} · {run.state}"


def events_of(records: Any) -> dict[str, int | str]:
    """The wettest days, where the records keep days, and then the years, the latest first."""
    days = {
        f"Storm of {day.day} {day:%b %Y} (no. {rank})": f"{day:%Y-%m-%d}"
        for rank, day in enumerate(wettest_days(records).index, 1)
    }
    ranks = {int(year): rank for rank, year in enumerate(rank_years(records).index, 1)}
    words = {year: "most severe" if rank == 1 else f"no. {rank} in severity" for year, rank in ranks.items()}
    return {**days, **{f"{year} ({words[year]})": year for year in sorted(ranks, reverse=True)}}


class Progress(Element):
    def __init__(self, state: State) -> None:
        self.state, self.stop = state, Button("Stop", state.stop)
        self._announced: Any = None
        self._quiet = False

    def render(self) -> Node:
        state, run = self.state, self.state.run
        self.stop.visible = state.running
        if run is None:
            self._quiet = False
            return h("div.row.progress", h("span.note", "" if state.busy else "Not simulated yet"))
        # The last draw is announced once the views, which are drawn after this, show it.
        was_quiet, self._quiet = self._quiet, not state.running and not state.jobs.computing
        if was_quiet and self._quiet:
            self._announced = run
        done = run.done if self._announced is run else min(run.done, run.total - 1)
        words = progress_text(run, done) if done == run.done else f"{done:,} of {run.total:,} draws"
        bar = self._announced is not run and h("progress", value=done, max=run.total, aria_label="Progress")
        return h("div.row.progress", h("span.note", words), bar, self.stop)


class Strip(View):
    watches = ("study", "records", "run", "running", "stale")
    tag = "div.column.strip"

    def __init__(self, state: State, offer: Element) -> None:
        super().__init__(state)
        self._offer = offer
        self._events: dict[str, int | str] = {}

    def build(self) -> list[Element]:
        state = self.state
        self.title, self.about, self.kind = Text(kind="title"), Box("span.note"), Box("span.badge")
        self.event = Select("Event", action=self._choose)
        self.trust, self.stale, self.problem = Text(), Text(kind="warning"), Text(kind="error")
        self.doubts = Text(kind="warning")
        first = Box("div.row.inline", self.title, self.event, self.kind, self.about, Progress(state))
        trust = Box("div.row", self.trust, TaskBar(state.fitting), TaskBar(state.validating))
        return [self._offer, first, trust, self.doubts, self.stale, self.problem]

    def render(self) -> Node:
        node = super().render()
        self.problem.set(self.state.problem)
        return node

    def refresh(self, changed: set[str]) -> None:
        state, study = self.state, self.state.study
        if "records" in changed:
            self._events = {} if study.records is None else events_of(study.records)
        chosen = study.day or study.year
        own = {} if chosen in self._events.values() else {study.shows[0].upper() + study.shows[1:]: chosen}
        self.event.offer({**own, **self._events}, chosen)
        self.event.visible = bool(self._events)
        self.title.set(study.title)
        # Results keep the event and the model that made them.
        shown = (
            replace(state.run_study, validation=study.validation, settings=study.settings)
            if state.stale
            else study
        )
        extremes = "minima" if shown.margins.minima else "maxima"
        self.kind.children = ["One storm" if shown.one_storm else f"A year's {extremes}, not one storm"]
        self.about.children = [counted(len(study.event), "station")]
        ended = state.has_draws and not state.running
        trust = trust_in(shown, state.run.summary.diagnostics if ended else None)
        self.trust.set(trust.line, f"trust.{LEVELS[trust.level]}")
        self.doubts.set(" ".join(state.run.simulation.doubts) if state.run and not state.stale else "")
        self.stale.set(
            f"The results are stale: they show {shown.shows} under the {shown.model.label} model, "
            "without your latest changes. Simulate again." * state.stale
        )

    def _choose(self) -> None:
        state, chosen = self.state, self.event.value
        if chosen is not None:
            state.edit(
                **(edits.choose_day if isinstance(chosen, str) else edits.choose_year)(state.study, chosen)
            )
            steps.answer(state)


class Toasts(Element):
    def __init__(self, state: State) -> None:
        self._shown: dict[str, tuple[str, float]] = {}
        state.param.watch(lambda event: self._add(*event.new), "message", onlychanged=False)

    def _add(self, level: str, text: str) -> None:
        self._shown[text] = level, time.monotonic() + MESSAGE_SECONDS[level]

    def render(self) -> Node:
        self._shown = {text: entry for text, entry in self._shown.items() if entry[1] > time.monotonic()}
        toasts = (
            h(f"div.toast.{level}", text, h("button.quiet", "×", aria_label="Dismiss", data_click=text),
              role="alert" if level == "error" else "status")
            for text, (level, _) in self._shown.items()
        )  # fmt: skip
        return h("div.toasts", *toasts, popover="manual")

    def handle(self, value: Any, part: str | None = None) -> None:
        self._shown.pop(value, None)
