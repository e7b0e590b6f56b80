"""The answer for one catchment: a figure and a sentence first, then the distributions behind them."""

from typing import Any

import numpy as np
import pandas as pd

from condsim.core.wording import counted, number
from condsim.dashboard import theme, ui
from condsim.dashboard.charts import Chart
from condsim.dashboard.state import State
from condsim.dashboard.views.phrases import amount
from condsim.simulation.checks import convergence_words
from condsim.summaries.catchment_answer import Answer

BINS = 24
CHARTED = (0.0025, 0.9925)  # a heavy tail would squeeze the histogram into its first bar


class AnswerPanel:
    def __init__(self, state: State) -> None:
        self._figure, self._sentence = ui.Text(kind="figure"), ui.Text(kind="lead")
        self._rarity, self._details, self._caution = ui.Text(), ui.Text(), ui.Text(kind="warning")
        self.words = ui.Box(
            "div.column", self._figure, self._sentence, self._rarity, self._details, self._caution
        )
        self._statistic = ui.Switch(
            "Statistic", {"Average": 0, "Extreme point": 1, "Share of area": 2}, 0, self._plot
        )
        self._chart, self._table, self._note = (
            Chart(state, 230, "catchment-chart"),
            ui.Table(),
            ui.Text(kind="note"),
        )
        self.card = ui.card("How sure is it?", self._statistic, self._chart, self._table, self._note)

    def show(self, answer: Answer) -> None:
        self._answer, facts = answer, answer.statistics
        units, side = facts.attrs["units"], "below" if answer.minima else "above"
        within = f" ({units})" if units else ""
        self._figure.set(amount(answer.interval("mean")[1], units))
        self._sentence.set(answer.sentence)
        self._rarity.set(answer.rarity)
        self._details.set(answer.details)
        chains, settled = convergence_words(answer.diagnostics)
        self._caution.set(f"{answer.caution} {'' if settled else chains}".strip())
        self._titles = (
            f"Average{within}",
            f"{'Lowest' if answer.minima else 'Highest'} point{within}",
            f"Area {side} {f'{answer.threshold:g} {units}'.strip()} (%)",
        )
        rows = [(title, *map(number, self._scaled(i)[1])) for i, title in enumerate(self._titles)]
        self._table.set(pd.DataFrame(rows, columns=["", "Low (2.5%)", "Median", "High (97.5%)"]))
        self._note.set(
            f"{number(float(facts['area']))} km² on a grid of its own ({counted(int(facts['cells']), 'cell')}), "
            f"from {counted(facts.sizes['draw'], 'joint draw')}. Orange lines mark the table's three values."
        )
        self._plot()

    def _scaled(self, index: int) -> tuple[np.ndarray, np.ndarray]:
        statistic, scale = self._answer.shown[index], 100 if index == 2 else 1
        return scale * self._answer.statistics[statistic].values, scale * self._answer.interval(statistic)

    def _plot(self) -> None:
        index = self._statistic.value
        values, interval = self._scaled(index)

        def draw(hv: Any) -> Any:
            counts, edges = np.histogram(
                values, BINS, (0, 100) if index == 2 else tuple(np.quantile(values, CHARTED))
            )
            bars = hv.Histogram((edges, 100 * counts / len(values))).opts(color=theme.ACCENT, line_color=None)
            return bars * hv.VLines(interval).opts(color=theme.ORANGE, line_width=2)

        self._chart.show(draw, xlabel=self._titles[index], ylabel="Share of the draws (%)")
