"""The local climate in a hydrologist's terms."""

from condsim.dashboard.ui import Box, Element, NumberField, Text, TextField
from condsim.dashboard.view import View
from condsim.study.setup import is_guess, margins_from_depths

NOTE = "The depths that are passed once in 2 and in 100 years, from a rainfall atlas or a design guide."


class Depths(View):
    watches = ("margins", "opened")

    def build(self) -> list[Element]:
        self.depths = [NumberField(f"{years}-year depth", action=self._store) for years in (2, 100)]
        self.units = TextField("Units", action=self._store)
        return [Text(NOTE, "note"), Box("div.fields", *self.depths, self.units)]

    def refresh(self, changed: set[str]) -> None:
        study = self.state.study
        margins = study.margins
        known = not (is_guess(study) or margins.standard or margins.varies_by_place or margins.covariates)
        for field, years in zip(self.depths, (2, 100), strict=True):
            field.value = float(f"{float(margins.return_level(years)):.6g}") if known else None
        self.units.value = "mm" if margins.standard else margins.units

    def _store(self) -> None:
        usual, rare = (field.value for field in self.depths)
        if usual is not None and rare is not None:
            self.state.edit(
                margins=margins_from_depths(usual, rare, self.units.value, self.state.study.margins.minima)
            )
