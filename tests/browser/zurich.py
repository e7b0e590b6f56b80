"""The paper's Zurich storm of 2000 as a study, from data that may not be redistributed."""

import pandas as pd

from condsim import GEV, BrownResnick
from condsim.study.study import Study, station_table


def zurich_study(shared):
    table = pd.read_csv(shared / "data" / "swiss-rainfall" / "zurich_2000.csv", index_col="station")
    table[["x", "y"]] /= 1000
    margins = GEV(
        loc={"intercept": 22.86358, "x": 0.0609625, "y": -0.1544615},
        scale={"intercept": 3.133443, "x": 0.0261368, "y": -0.0465793},
        shape=0.179774,
        units="mm",
    )
    return Study(
        title="Zurich, summer 2000",
        stations=station_table(table),
        crs="EPSG:21781",
        model=BrownResnick(range=38, smooth=0.69),
        margins=margins,
        extent=(648.0, 213.0, 718.0, 283.0),
    )
