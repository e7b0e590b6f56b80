"""The estimates of the fit, and how it ranks against the other models."""

import pandas as pd

from condsim.core.wording import number
from condsim.dashboard.state import State
from condsim.dashboard.ui import Element, Select, Table, Text, column, columns
from condsim.dashboard.view import View
from condsim.dashboard.views.model.margins_form import SURFACES, coefficient_name
from condsim.inference import Fit, ranking_table
from condsim.models import PARAMETERS

RANKING_NOTE = (
    "A lower score (TIC) is better: it rewards a close fit, and charges for each parameter. "
    "The checks below tell whether the best is good enough."
)


def use_fit(state: State, fit: Fit, **others: object) -> None:
    """One step that Undo takes back."""
    state.edit(fit=fit, model=fit.model, margins=fit.margins, **others)


def _parameter_name(key: str) -> str:
    surface, _, term = key.partition("_")
    if surface in SURFACES and term:
        return coefficient_name(surface, term)
    return PARAMETERS[key].label if key in PARAMETERS else key.capitalize()


def estimate_rows(fit: Fit) -> pd.DataFrame:
    table = fit.table()
    intervals = table["lower"].map(number) + " to " + table["upper"].map(number)
    return pd.DataFrame(
        {
            "Parameter": [_parameter_name(key) for key in table.index],
            "Estimate": [number(value, 4) for value in table["estimate"]],
            "Std. error": [number(value, 2) for value in table["std_error"].mask(table["held"])],
            "95% interval": intervals.mask(table["std_error"].isna(), "unknown").mask(table["held"], "held"),
        }
    )


def ranking_rows(fits: list[Fit]) -> pd.DataFrame:
    table = ranking_table(fits)
    return pd.DataFrame(
        {
            "Model": table["model"].where(table["converged"], table["model"] + " (not converged)"),
            "Score (TIC)": table["tic"].map("{:,.0f}".format),
            "Behind the best": table["tic_difference"].map("{:,.0f}".format),
            "Log-likelihood": table["loglik"].map("{:,.1f}".format),
            "Parameters": table["parameters"],
        }
    )


class FitResults(View):
    watches = ("fit", "ranking")

    def build(self) -> list[Element]:
        state = self.state
        self.summary, self.estimates, self.ranking = Text(kind="note"), Table(), Table()
        self.choice: Select = Select(
            "Fitted model in use", action=lambda: use_fit(state, state.study.ranking[self.choice.value])
        )
        self.ranked = column(Text(RANKING_NOTE, "note"), self.ranking, self.choice)
        return [columns(column(self.summary, self.estimates), self.ranked)]

    def refresh(self, changed: set[str]) -> None:
        fit, fits = self.state.study.fit, self.state.study.ranking
        assert fit is not None
        self.summary.set(
            f"{fit.label}, by pairwise likelihood, from {len(fit.stations):,} stations and {fit.n_years} years "
            f"({fit.n_pairs:,} pairs). It {'converged' if fit.converged else 'did not converge'}."
        )
        self.estimates.set(estimate_rows(fit))
        self.ranked.visible = len(fits) > 1
        if self.ranked.visible:
            self.ranking.set(ranking_rows(fits))
            options = {other.label: index for index, other in enumerate(fits)}
            self.choice.offer(options, options.get(fit.label, 0))
