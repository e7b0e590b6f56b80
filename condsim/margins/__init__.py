"""The law of the extreme at each site. Each kind of margins is one file, and registers itself on import."""

from condsim.margins.base import KINDS as KINDS
from condsim.margins.base import Margins as Margins
from condsim.margins.base import margins_from_dict as margins_from_dict
from condsim.margins.estimation import ESTIMATIONS as ESTIMATIONS
from condsim.margins.estimation import parse_fixed as parse_fixed
from condsim.margins.pooled import PooledMargins as PooledMargins
from condsim.margins.ranks import RankMargins as RankMargins
from condsim.margins.standard import Gumbel as Gumbel
from condsim.margins.standard import UnitFrechet as UnitFrechet
from condsim.margins.station import StationGEV as StationGEV
from condsim.margins.trend import GEV as GEV
