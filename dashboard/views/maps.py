"""The Maps view."""

import panel as pn

from ..base_map import BaseMap
from ..view import View
from ..widgets import card


class MapsView(View):
    watches = BaseMap.WATCHES

    def build(self) -> pn.Column:
        self.map = BaseMap(self.state)
        return card("Stations", self.map)

    def refresh(self, changed: set[str]) -> None:
        self.map.show_study(self.state.study)
