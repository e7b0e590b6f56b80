"""Storms: how many there were, which stations and cells each one hit, and whether the sampler settled."""

from collections.abc import Callable
from typing import Any

from condsim.core.wording import counted, percent
from condsim.dashboard import ui
from condsim.dashboard.state import State
from condsim.dashboard.view import View
from condsim.dashboard.views.results import RunResults, summarise
from condsim.dashboard.views.storms import charts, dates, maps
from condsim.study.study import Study
from condsim.summaries.storm_digest import StormDigest, digest_storms

ONE_STORM = "This is one storm, so there is nothing to count. A year's maxima may come from many."


class Lazy(ui.Element):
    """A part that is built, and brought up to date, only once it is in sight."""

    def __init__(self, state: State, make: Callable[[State], Any]) -> None:
        self.state, self._make = state, make
        self.part: Any = None
        self.due: tuple[Study, StormDigest] | None = None

    def render(self) -> ui.Node | None:
        if (due := self.due) is not None:
            self.part, self.due = self.part or self._make(self.state), None
            self.state.guard(self.part.show)(*due)
        return self.part and ui.h("div.column", *self.part.parts)


class StormsView(View):
    watches = RunResults.WATCHES

    def build(self) -> list[ui.Element]:
        cards = {
            charts.Sizes: "How many storms?",
            maps.Grouping: "Which stations shared a storm?",
            dates.Dates: "What do the real dates say?",
        }
        folds = {
            dates.AllYears: "Do the drawn counts match the dates, over all years?",
            maps.Companions: "Who shares a storm with one station?",
            charts.Pairs: "How often do two stations share a storm?",
            maps.OneDraw: "Which storm made each cell?",
            charts.Chains: "Can the sampler be trusted?",
        }
        self.lazy = {kind: Lazy(self.state, kind) for kind in (*cards, *folds)}
        self._boxes: dict[Any, ui.Element] = {kind: ui.card(cards[kind], self.lazy[kind]) for kind in cards}
        self._boxes |= {kind: ui.Box("div.card", ui.Fold(folds[kind], self.lazy[kind])) for kind in folds}
        self._headline, self._caution = ui.Text(kind="lead"), ui.Text(kind="warning")
        self._details = ui.column(ui.columns(*map(self._boxes.get, cards)), *map(self._boxes.get, folds))
        advice = "A year's maxima may come from one storm or from many. Simulate to see how many there probably were."
        self._results = RunResults(
            self.state, "No storms yet", advice, self._headline, self._caution, self._details
        )
        self._study: Study | None = None
        return [self._results]

    def refresh(self, changed: set[str]) -> None:
        state, study = self.state, self.state.run_study
        if study is not self._study:
            self._study, self._details.visible = study, False
            self._headline.set(ONE_STORM if study and study.one_storm else "")
            self._caution.set("")
        if self._results.due() and not study.one_storm:
            partitions = state.run.summary.partitions

            def work() -> StormDigest:
                return digest_storms(partitions(), study.event.index, study.dates, study.date_gap)

            summarise(state, "storms", work, lambda digest: self._present(study, digest), self._caution.set)

    def _present(self, study: Study, digest: StormDigest) -> None:
        self._headline.set(_headline(study, digest))
        settled = digest.diagnostics["converged"] or self.state.running
        self._caution.set("" if settled else digest.diagnostics["verdict"])
        self._details.visible = True
        for kind, part in self.lazy.items():
            part.due = study, digest
            self._boxes[kind].visible = len(study.event) > 1 or kind is maps.OneDraw
        self._boxes[dates.Dates].visible &= digest.dates is not None
        self._boxes[dates.AllYears].visible &= study.records is not None and "date" in study.records


def _headline(study: Study, digest: StormDigest) -> str:
    if len(study.event) == 1:
        return "One station has one storm. Add more stations to see which of them shared one."
    low, _, high = digest.size_quantiles
    storms, chance = counted(digest.size, "storm"), digest.sizes[digest.size].value
    answer = (
        f"most likely came from {storms} ({percent(chance)})"
        if digest.is_clear
        else f"came from about {storms}"
    )
    spread = f", and with 95% probability from {low} to {high}" if low < high else ""
    return f"At these {len(study.event):,} stations, {study.shows} {answer}{spread}."
