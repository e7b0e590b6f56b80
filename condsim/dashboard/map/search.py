"""A field that finds a place by its name or its coordinates."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from condsim.core.errors import InputError
from condsim.dashboard.state import State
from condsim.dashboard.ui import TextField
from condsim.geo.atlas import Place, find_places
from condsim.geo.projection import LONLAT, from_km, to_km

HINT = "A town; latitude and longitude, as in 59.91, 10.75; or east and north, as in 683, 248 km"
_IN_KM = re.compile(r"([-+]?\d+\.?\d*)[,;\s]+([-+]?\d+\.?\d*)\s*(km)?")


class PlaceSearch(TextField):
    """`on_pick` gets x and y in the study's km, or without `in_km` the longitude and latitude."""

    def __init__(
        self, state: State, label: str, on_pick: Callable[[float, float], Any], in_km: bool = True
    ) -> None:
        super().__init__(label, action=self._pick, hint=HINT, placeholder="Find a place")
        self.state, self._on_pick, self._in_km = state, on_pick, in_km
        self._found: dict[str, Place] = {}
        self.suggest = lambda text: state.jobs.compute(
            f"search {id(self)}", partial(self._find, text), self._offer
        )

    def _find(self, text: str) -> list[Place]:
        study = self.state.study
        west, south, east, north = study.bounds
        lon, lat = map(float, from_km((west + east) / 2, (south + north) / 2, study.crs, LONLAT))
        return find_places(text, (lon, lat) if study.crs else None)

    def _offer(self, places: list[Place]) -> None:
        self._found = {place.label: place for place in reversed(places)}
        self.suggestions = list(self._found)[::-1]

    def _pick(self) -> None:
        text, crs = self.value, self.state.study.crs
        typed = _IN_KM.fullmatch(text.replace("−", "-"))
        if not text:
            return
        if self._in_km and typed and (typed[3] or crs is None):
            self._on_pick(float(typed[1]), float(typed[2]))
        elif self._in_km and crs is None:
            raise InputError("This study lies on a plane. Type east and north in km, as in 40, 60.")
        elif place := self._found.get(text) or next(iter(self._find(text)), None):
            self.value, self.suggestions = place.label, []
            self._on_pick(*map(float, to_km(place.lon, place.lat, LONLAT, crs) if self._in_km else place[1:]))
        else:
            raise InputError("No town of that name is known. Try a larger one, or type 59.91, 10.75.")
