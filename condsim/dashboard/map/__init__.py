"""The one map of every view. condsim.geo.maps says what is on it; this package draws that, and listens."""

from condsim.dashboard.map.map import Map
from condsim.dashboard.map.search import PlaceSearch
from condsim.dashboard.map.tools import Sketch, StationTools

__all__ = ["Map", "PlaceSearch", "Sketch", "StationTools"]
