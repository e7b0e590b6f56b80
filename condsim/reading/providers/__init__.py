"""The weather services' own formats: one file each, and one line here."""

from condsim.reading.providers.base import Format
from condsim.reading.providers.bom import Bom
from condsim.reading.providers.canada import Canada
from condsim.reading.providers.dwd import Dwd
from condsim.reading.providers.ecad import Ecad
from condsim.reading.providers.ghcn import GhcnDly, GhcnLong
from condsim.reading.providers.ghcn_export import GhcnExport
from condsim.reading.providers.hidroweb import Hidroweb
from condsim.reading.providers.knmi import Knmi
from condsim.reading.providers.meteo_france import MeteoFrance
from condsim.reading.providers.meteoswiss import MeteoSwiss
from condsim.reading.providers.midas import Midas

FORMATS: tuple[type[Format], ...] = (
    Bom,
    Canada,
    Dwd,
    Ecad,
    GhcnDly,
    GhcnExport,
    GhcnLong,
    Hidroweb,
    Knmi,
    MeteoFrance,
    MeteoSwiss,
    Midas,
)
