"""The areal means of several catchments in one table."""

import pandas as pd

from condsim.core.wording import percent
from condsim.dashboard.views.phrases import with_error
from condsim.dashboard.widgets import Table, card, number
from condsim.summaries.catchment_answer import Answer
from condsim.summaries.monte_carlo import Estimate


class Comparison:
    def __init__(self) -> None:
        self.table = Table()
        self.layout = card("The catchments side by side", self.table, visible=False)

    def show(self, answers: dict[str, Answer | str], total: int, units: str) -> None:
        """`answers` may be for the first few of `total` catchments. A string says why there is none."""
        rows = [(name, *_cells(answer)) for name, answer in answers.items()]
        if total > len(answers):
            rows.append((f"and {total - len(answers):,} more, in the CSV under Export", "", "", "", ""))
        columns = ["Catchment", "Area (km²)", "On the map", f"Areal mean ({units})", "95% interval"]
        self.table.set(pd.DataFrame(rows, columns=columns))
        self.layout.visible = total > 1


def _cells(answer: Answer | str) -> tuple[str, ...]:
    if isinstance(answer, str):
        return "–", "0%", "–", "–"
    low, _, high = map(number, answer.interval("mean"))
    area, covered = (float(answer.statistics[name]) for name in ("area", "covered"))
    median = with_error(Estimate(*answer.quantiles.loc[("mean", 0.5)]))
    return number(area), percent(round(covered, 4)), median, f"{low} to {high}"
