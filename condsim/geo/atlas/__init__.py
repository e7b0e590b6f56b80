"""What the bundled layers know about a place. Every x and y is in km of the CRS that comes with it."""

from condsim.geo.atlas.land import on_land
from condsim.geo.atlas.terrain import elevation_at
from condsim.geo.atlas.towns import Place, find_places, place_name, position

__all__ = ["Place", "elevation_at", "find_places", "on_land", "place_name", "position"]
