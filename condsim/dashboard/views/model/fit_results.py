"""The estimates of the fit, its notes, and how it ranks against the other models."""

import pandas as pd
import panel as pn

from condsim.dashboard.fields import Choice
from condsim.dashboard.state import State
from condsim.dashboard.views.model.fit_form import use_fit
from condsim.dashboard.views.model.words import parameter_name, uses_fit
from condsim.dashboard.widgets import Table, Text, button, card, even_row, number
from condsim.inference import Fit, ranking_table

RANKING_NOTE = (
    "A lower score (TIC) is better: it rewards a close fit, and charges for each parameter. "
    "The checks below tell whether the best is good enough."
)


def estimate_rows(fit: Fit) -> pd.DataFrame:
    table = fit.table()
    intervals = [
        "held"
        if row.held
        else "unknown"
        if pd.isna(row.std_error)
        else f"{number(row.lower)} to {number(row.upper)}"
        for row in table.itertuples()
    ]
    return pd.DataFrame(
        {
            "Parameter": [parameter_name(key) for key in table.index],
            "Estimate": [number(value, 4) for value in table["estimate"]],
            "Std. error": [number(value, 2) for value in table["std_error"].mask(table["held"])],
            "95% interval": intervals,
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


class FitResults:
    def __init__(self, state: State) -> None:
        self.state = state
        self._summary, self._notes = Text(kind="note"), Text(kind="warning")
        self._estimates, self._ranking = Table(), Table()
        self._choice = Choice(state, "Fitted model in use", self._use_chosen)
        back = button(
            state, "Back to the fitted values", lambda: use_fit(state, state.study.fit), size="small"
        )
        changed = Text("You have changed the fitted model. Simulate uses your values.", "info")
        self._edited = pn.Row(changed, back, sizing_mode="stretch_width")
        self._ranked = card("Which model fits best?", self._ranking, self._choice.widget, note=RANKING_NOTE)
        estimates = card("Estimates", self._summary, self._edited, self._notes, self._estimates)
        self.layout = even_row(estimates, self._ranked)

    def refresh(self) -> None:
        fit, fits = self.state.study.fit, self.state.study.ranking
        self.layout.visible = fit is not None
        if fit is None:
            return
        self._summary.set(
            f"{fit.label}, by pairwise likelihood, from {len(fit.stations):,} stations and "
            f"{fit.n_years} years ({fit.n_pairs:,} pairs). "
            f"It {'converged' if fit.converged else 'did not converge'}."
        )
        self._notes.set("\n".join(fit.notes), "warning" if fit.converged else "error")
        self._estimates.set(estimate_rows(fit))
        self._edited.visible = not uses_fit(self.state.study)
        self._ranked.visible = len(fits) > 1
        if len(fits) > 1:
            self._ranking.set(ranking_rows(fits))
            options = {other.label: index for index, other in enumerate(fits)}
            self._choice.offer(options, options.get(fit.label, 0))

    def _use_chosen(self) -> None:
        use_fit(self.state, self.state.study.ranking[self._choice.value])
