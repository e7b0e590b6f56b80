"""Hidroweb, of Brazil's National Water Agency: a line for each month, with 31 values and 31 statuses.

The legend above the header gives the codes. A month may be there twice, raw and checked (consistido).
"""

from typing import Self

import numpy as np
import pandas as pd

from condsim.reading.providers.base import Format, Values
from condsim.reading.providers.sheet import Text
from condsim.reading.providers.variables import DISCHARGE, PRECIPITATION, WATER_LEVEL, Variable

_DOUBTFUL, _ACCUMULATED = 3, 4


class Hidroweb(Format):
    title = "Hidroweb"
    offered = (
        Variable("Chuva", PRECIPITATION, "mm"),
        Variable("Vazao", DISCHARGE, "m³/s"),
        Variable("Cota", WATER_LEVEL, "cm"),
    )
    companions = r"(?i:.*(?:curvadescarga|perfiltransversal|qualagua|resumodescarga|sedimentos).*)"

    @classmethod
    def recognise(cls, text: Text) -> Self | None:
        sheet = text.sheet("EstacaoCodigo", "NivelConsistencia", "Data")
        return cls(sheet) if sheet else None

    def variables(self) -> list[Variable]:
        return [variable for variable in self.offered if self.sheet.has(f"{variable.column}31")]

    def read(self, variable: Variable) -> Values:
        days = [f"{variable.column}{day:02}" for day in range(1, 32)]
        statuses = [f"{day}Status" for day in days]
        rows = self.sheet.read("EstacaoCodigo", "NivelConsistencia", "MediaDiaria", "Data", *days, *statuses)
        month = rows.dates("Data").astype("datetime64[M]")
        owner, ids = rows.stations("EstacaoCodigo")
        value = np.column_stack([rows.values(day, month) for day in days])
        status = np.column_stack([rows.codes(heading) for heading in statuses])
        merit = np.nan_to_num(rows.codes("NivelConsistencia")) + np.nan_to_num(rows.codes("MediaDiaria")) / 2
        order = np.argsort(-merit * np.isfinite(value).any(1), kind="stable")
        is_repeat = pd.DataFrame({"owner": owner[order], "month": month[order].view(np.int64)}).duplicated()
        best = np.sort(order[~is_repeat.to_numpy()])
        time = month[best, None].astype("datetime64[D]") + np.arange(31)
        real = (time.astype("datetime64[M]") == month[best, None]) | np.isnat(time)
        status = status[best][real]
        values = Values(
            np.repeat(owner[best], 31)[real.ravel()],
            ids,
            time[real].astype("datetime64[s]"),
            value[best][real],
            failed=status == _DOUBTFUL,
            accumulated=status == _ACCUMULATED if variable.name == PRECIPITATION else None,
        )
        if (is_repeat.to_numpy() & ~np.isnat(month[order])).any():
            values.skipped.append("the raw values of months that are also there checked, or as daily means.")
        return values

    @classmethod
    def station_list(cls, text: Text) -> pd.DataFrame | None:
        """The agency's inventory."""
        columns = "Codigo", "Nome", "Longitude", "Latitude", "Altitude"
        sheet = text.sheet(*columns, "BaciaCodigo")
        return sheet.read(*columns).places(*columns) if sheet else None
