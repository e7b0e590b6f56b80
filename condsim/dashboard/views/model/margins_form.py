"""The margins: their kind, two depths, or the coefficients of a GEV."""

from contextlib import suppress

import numpy as np

from condsim.core.errors import InputError
from condsim.core.wording import number
from condsim.dashboard.ui import (
    Box,
    Checkbox,
    Element,
    Fold,
    NumberField,
    Select,
    Text,
    TextField,
    card,
    column,
    row,
)
from condsim.dashboard.view import View
from condsim.dashboard.views.model.depths import Depths
from condsim.margins import GEV, KINDS
from condsim.study.edits import covariate_columns
from condsim.study.setup import guess_margins
from condsim.study.study import Study

SURFACES = {"loc": "Location", "scale": "Scale", "shape": "Shape"}
AXES = {"x": "km east", "y": "km north"}
COEFFICIENTS = (
    "Each row is a constant plus slopes; a blank counts as 0. A positive shape (ξ) is a heavy tail."
)
SHOWN_COVARIATES = 3


def coefficient_name(surface: str, term: str) -> str:
    return f"{SURFACES[surface]} {'constant' if term == 'intercept' else f'per {AXES.get(term, term)}'}"


class MarginsForm(View):
    watches = ("margins", "fit", "stations", "rasters", "opened")

    def build(self) -> list[Element]:
        self._fields: dict[tuple[str, str], NumberField] = {}
        self._last: GEV | None = None  # it is kept while other margins are tried
        self.kind, self.about, self.meaning = (
            Select("Margins", action=self._choose),
            Text(kind="note"),
            Text(),
        )
        self.units = TextField("Units of the coefficients", action=self._store)
        self.minima = Checkbox("Minima (coefficients are for the negated values)", action=self._store)
        self._rows = column()
        self.typed = column(
            Depths(self.state),
            Fold(
                "Type GEV coefficients instead",
                Text(COEFFICIENTS, "note"),
                self._rows,
                row(self.units, self.minima),
            ),
        )
        return [
            card(
                "Climate: how large is the yearly extreme?",
                row(self.kind, self.about),
                self.meaning,
                self.typed,
            )
        ]

    def refresh(self, changed: set[str]) -> None:
        study = self.state.study
        margins, offered = study.margins, {study.margins.kind, study.fit and study.fit.margins.kind}
        self.kind.offer(
            {one.title: kind for kind, one in KINDS.items() if kind in offered or not one.fitted},
            margins.kind,
        )
        self.about.set(margins.description)
        self.meaning.set(_meaning(study))
        self.typed.visible = isinstance(margins, GEV)
        self._last = margins if isinstance(margins, GEV) else None if "opened" in changed else self._last
        known = [*study.rasters, *covariate_columns(study.stations)[:SHOWN_COVARIATES], *margins.covariates]
        terms = list(dict.fromkeys(["intercept", "x", "y", *known]))
        if list(self._fields) != (keys := [(surface, term) for surface in SURFACES for term in terms]):
            self._fields = {key: NumberField(coefficient_name(*key), action=self._store) for key in keys}
            self._rows.children = [
                Box("div.fields", *(self._fields[one, term] for term in terms)) for one in SURFACES
            ]
        self.units.value, self.minima.value = margins.units, margins.minima
        for (surface, term), field in self._fields.items():
            field.value = margins.coefficients.get(surface, {}).get(term)

    def _choose(self) -> None:
        study, kind = self.state.study, KINDS[self.kind.value]
        if kind.fitted:
            self.state.edit(margins=study.fit.margins if study.fit else study.margins)
        elif kind is GEV and self._last is None:
            self.state.edit(**guess_margins(study))
        else:
            self.state.edit(margins=self._last if kind is GEV else kind())

    def _store(self) -> None:
        trends = [
            {term: field.value for (of, term), field in self._fields.items() if of == one and field.value}
            for one in SURFACES
        ]
        try:
            self.state.edit(margins=GEV(trends[0], trends[1], trends[2], self.units.value, self.minima.value))
        except InputError as error:
            raise InputError(f"{error} Until then the previous margins are used.") from None


def _meaning(study: Study) -> str:
    """A check that anyone who knows the region can make at a glance."""
    with suppress(InputError):  # the view's banner says what is wrong
        levels = study.event_margins.return_level([[10], [100]], study.event)
        if not study.margins.standard and np.isfinite(levels).any():
            spans = (
                " to ".join(dict.fromkeys([number(np.nanmin(row)), number(np.nanmax(row))])) for row in levels
            )
            ten, hundred = (f"{span} {study.margins.units}".strip() for span in spans)
            return f"At the event's stations the 10-year value is {ten}, and the 100-year value {hundred}."
    return ""
