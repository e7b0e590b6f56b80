"""Storms: how many there were, which stations and cells each one hit, and whether the sampler settled."""

from functools import partial
from typing import Any

import panel as pn

from condsim.core.wording import counted
from condsim.dashboard.view import View
from condsim.dashboard.views.phrases import chance
from condsim.dashboard.views.run_status import RunResults
from condsim.dashboard.views.storms.charts import ChainsCard, SizesCard
from condsim.dashboard.views.storms.maps import DatesCard, DrawCard, PartitionCard
from condsim.dashboard.views.storms.sharing import CompanionsCard, PairsCard
from condsim.dashboard.widgets import Text, even_row
from condsim.study.study import Study
from condsim.summaries.storm_digest import StormDigest, digest_storms

CLEAR_FAVOURITE = 0.2  # a number of storms with less chance than this is likeliest only by luck


class StormsView(View):
    watches = (*RunResults.WATCHES, "tiles")

    def build(self) -> Any:
        state = self.state
        self.headline = Text(kind="heading")
        self.caution = Text(kind="warning")
        self.sizes, self.pairs, self.chains = SizesCard(), PairsCard(), ChainsCard()
        self.partition, self.dates, self.draw = PartitionCard(state), DatesCard(state), DrawCard(state)
        self.companions = CompanionsCard(state)
        self.comparisons = _row(self.sizes, self.partition, self.dates), _row(self.pairs, self.companions)
        self.results = RunResults(
            state,
            "No storms yet",
            "A year's maxima may come from one storm or from many. Simulate to see how many there probably "
            "were, and which stations shared one.",
            self.headline,
            self.caution,
            *self.comparisons,
            _row(self.draw, self.chains),
        )
        return self.results.__panel__()

    def refresh(self, changed: set[str]) -> None:
        self.results.refresh()
        state = self.state
        if self.results.due():
            work = partial(_digest, state.run.summary, state.run_study)
            state.jobs.compute("storms", work, partial(self._present, state.run_study))

    def _present(self, study: Study, digest: StormDigest) -> None:
        if study is not self.state.run_study:
            return
        with pn.io.hold():
            self.headline.set(_headline(digest, len(study.event)))
            settled = digest.diagnostics["converged"] or self.state.running
            self.caution.set("" if settled else digest.diagnostics["verdict"])
            for row in self.comparisons:
                row.visible = len(study.event) > 1
            for chart in (self.sizes, self.chains):
                chart.show(digest)
            for part in (self.partition, self.dates, self.pairs, self.companions):
                part.show(study, digest)
            self.draw.show()


def _row(*cards: Any) -> pn.Row:
    return even_row(*(part.layout for part in cards))


def _digest(summary: Any, study: Study) -> StormDigest:
    event = study.event
    return digest_storms(summary.partitions(), event.index, study.dates, study.date_gap)


def _headline(digest: StormDigest, stations: int) -> str:
    if stations == 1:
        return "One station has one storm. Add more stations to see which of them shared one."
    size, probability = max(digest.sizes.items(), key=lambda item: item[1].value)
    low, median, high = digest.size_quantiles
    answer = f"most likely came from {counted(size, 'storm')} (a chance of {chance(probability)})"
    if probability.value < CLEAR_FAVOURITE:
        answer = f"came from about {counted(median, 'storm')}"
    spread = f", and with 95% probability from {low} to {high}" if low < high else ""
    return f"The maxima at the {stations:,} stations {answer}{spread}."
