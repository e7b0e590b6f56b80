"""The controls of the margins: unit Fréchet, Gumbel, or GEV coefficients."""

import numpy as np
import panel as pn
import panel_material_ui as pmui

from condsim.core.errors import InputError
from condsim.dashboard.fields import NumberField, select
from condsim.dashboard.state import State
from condsim.dashboard.views.model.words import SURFACES, coefficient_name
from condsim.dashboard.widgets import Text, card, number, on_change
from condsim.margins import GEV, KINDS, Margins
from condsim.study.edits import covariate_columns
from condsim.study.setup import guess_margins

ROW_TITLES = {"loc": "Typical size", "scale": "Spread", "shape": "Tail"}
SHOWN_COVARIATES = 3


class MarginsForm:
    def __init__(self, state: State) -> None:
        self.state = state
        self._showing = self._has_coefficients = False
        self._terms: list[str] = []
        self._fields: dict[tuple[str, str], NumberField] = {}
        self.kind = select("Margins", {GEV.title: GEV.kind}, width=240)
        self.units = pmui.TextInput(label="Units", placeholder="mm", size="small", width=110, margin=(8, 10))
        self.minima = pmui.Checkbox(label="Minima (coefficients are for the negated values)", align="center")
        self._rows = pn.Column(sizing_mode="stretch_width")
        self._help, self._problem, self._meaning = Text(kind="note"), Text(kind="error"), Text()
        on_change(state, [self.kind, self.units, self.minima], self._commit)
        self.layout = card(
            "Climate (margins)",
            pn.Row(self.kind, self.units, self.minima),
            *(self._rows, self._help, self._problem, self._meaning),
            note="How large the yearly extreme usually is at each place.",
        )

    def refresh(self, opened: bool) -> None:
        margins, fit = self.state.study.margins, self.state.study.fit
        offered = {margins.kind, fit.margins.kind if fit else None}
        # The coefficients stay in their boxes while other margins are tried.
        gev = margins if isinstance(margins, GEV) else None
        self._showing = True
        try:
            options = {one.title: kind for kind, one in KINDS.items() if kind in offered or not one.fitted}
            self.kind.param.update(options=options, value=margins.kind)
            self._lay_out(margins)
            self._has_coefficients = gev is not None or (self._has_coefficients and not opened)
            if gev is not None:
                self.units.value, self.minima.value = gev.units, gev.minima
                for (surface, term), field in self._fields.items():
                    field.show(getattr(gev, surface).get(term))
        finally:
            self._showing = False
        self._show_kind()
        self._problem.set("")
        self._meaning.set(self._describe(margins))

    def _lay_out(self, margins: Margins) -> None:
        known = [*self.state.study.rasters, *covariate_columns(self.state.study.stations)[:SHOWN_COVARIATES]]
        terms = list(dict.fromkeys(["intercept", "x", "y", *known, *margins.covariates]))
        if terms == self._terms:
            return
        self._terms, self._fields, self._has_coefficients, rows = terms, {}, False, []
        for surface in SURFACES:
            for term in terms:
                field = NumberField(coefficient_name(surface, term), blank=0.0, margin=(7, 5))
                self._fields[surface, term] = field
            inputs = [self._fields[surface, term].widget for term in terms]
            on_change(self.state, inputs, self._commit)
            title = Text(ROW_TITLES[surface], width=85, align="center")
            rows.append(pn.Row(title, *inputs, sizing_mode="stretch_width", margin=(0, 5, 0, 0)))
        self._rows.objects = rows

    def _show_kind(self) -> None:
        self._rows.visible = self.units.visible = self.minima.visible = self.kind.value == "gev"
        self._help.set(KINDS[self.kind.value].description)

    def _typed(self) -> Margins:
        kind = self.kind.value
        if KINDS[kind].fitted:
            return self.state.study.fit.margins if self.state.study.fit else self.state.study.margins
        if kind != "gev":
            return KINDS[kind]()
        trends: dict[str, dict[str, float]] = {surface: {} for surface in SURFACES}
        for (surface, term), field in self._fields.items():
            if value := field.read():
                trends[surface][term] = value
        return GEV(
            trends["loc"], trends["scale"], trends["shape"], self.units.value.strip(), self.minima.value
        )

    def _commit(self) -> None:
        if self._showing:
            return
        self._show_kind()
        if self.kind.value == "gev" and not self._has_coefficients:
            self.state.edit(**guess_margins(self.state.study))
            return
        try:
            margins = self._typed()
        except InputError as error:
            self._problem.set(f"{error} Until then the previous margins are used.")
            return
        self._problem.set("")
        self.state.edit(margins=margins)

    def _describe(self, margins: Margins) -> str:
        """A check that anyone who knows the region can make at a glance."""
        event = self.state.study.event
        if event.empty or margins.standard:
            return ""
        try:
            levels = margins.return_level([[10], [100]], event)
        except InputError:
            return ""  # the view's banner says what is wrong
        if np.isnan(levels).all():
            return ""
        spans = [
            " to ".join(dict.fromkeys([number(np.nanmin(row)), number(np.nanmax(row))])) for row in levels
        ]
        ten, hundred = (f"{span} {margins.units}".strip() for span in spans)
        return f"At the event's stations the 10-year value is {ten}, and the 100-year value {hundred}."
