"""What the reader of one format provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from condsim.reading.providers.sheet import Sheet, Text
from condsim.reading.providers.variables import Numbers, Variable
from condsim.reading.tables.dates import Times

Mask = NDArray[np.bool_]


@dataclass
class Values:
    """One variable of one file, an entry for each station and time. NaN is a gap."""

    owner: NDArray[np.int32]  # an index into `ids`
    ids: list[str]
    time: Times
    value: Numbers
    failed: Mask | None = None  # the service's quality check
    accumulated: Mask | None = None  # over more than one step
    places: pd.DataFrame | None = None  # station, name, lon, lat and a height, as far as they are known
    units: str = ""  # where the variable does not say
    is_only_column: bool = False  # nothing else in the file varies, so it is read as written unless named
    is_provisional: bool = False  # and gives way to another file of the same station
    known_as: dict[str, str] = field(
        default_factory=dict
    )  # the general reader's ids, kept when read as written
    assumed: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)


class Format(ABC):
    """A file that has been recognised by its top, and of which no more has been read."""

    title: ClassVar[str]
    offered: ClassVar[tuple[Variable, ...]]  # of two with one name, the first is preferred
    companions: ClassVar[str] = ""  # a pattern for the names of a download's other files, which are skipped
    lists_stand_alone: ClassVar[bool] = False  # its station list is beyond the general reader

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet

    @classmethod
    @abstractmethod
    def recognise(cls, text: Text) -> Self | None:
        """None unless the file has this format's signature."""

    @abstractmethod
    def read(self, variable: Variable) -> Values: ...

    def variables(self) -> list[Variable]:
        return [variable for variable in self.offered if self.sheet.has(variable.column)]

    @classmethod
    def station_list(cls, text: Text) -> pd.DataFrame | None:
        """Like `Values.places`, if the file is the service's list of stations."""
        return None
