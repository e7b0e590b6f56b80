"""Catchments' answers as tables. One that has no answer keeps a row that says why."""

from collections.abc import Callable, Mapping, Sequence

import pandas as pd

from condsim.core.errors import InputError
from condsim.summaries.catchment import STATISTICS, catchment_quantiles
from condsim.summaries.catchment_answer import Answer

_INTERVAL = (0.025, 0.5, 0.975)


def catchment_table(answers: Mapping[str, Answer | str], levels: Sequence[float]) -> pd.DataFrame:
    """A row for each catchment, statistic and quantile level, and for the chances of passing the threshold."""

    def rows(answer: Answer) -> pd.DataFrame:
        statistics = answer.statistics
        table = (
            catchment_quantiles(statistics.expand_dims("catchment"), levels).loc[answer.name].reset_index()
        )
        table["units"] = (
            table["statistic"]
            .str.startswith("share")
            .map({True: "share of the area", False: statistics.units})
        )
        side = "below" if answer.minima else "above"
        more: list[tuple[object, ...]] = [
            (f"chance_{where}_{side}", None, *chance, "probability")
            for where, chance in answer.chances.items()
        ]
        more += [
            ("return_period", p, min(t, answer.longest), None, "years")
            for p, t in zip(_INTERVAL, answer.years, strict=False)
        ]
        if answer.totals is not None:
            volumes = answer.totals[["volume_lower", "volume", "volume_upper"]]
            more += [("volume", p, volume, None, "m3") for p, volume in zip(_INTERVAL, volumes, strict=True)]
        table = pd.DataFrame([*table.itertuples(index=False), *more], columns=table.columns)
        return table.rename(columns={"error": "monte_carlo_error"}).assign(
            area_km2=statistics["area"].item(),
            share_simulated=statistics["covered"].item(),
            gauges_inside=len(answer.gauges),
        )

    return _table(answers, rows)


def draws_table(answers: Mapping[str, Answer | str]) -> pd.DataFrame:
    """A row for each catchment and draw, counted from 1."""

    def rows(answer: Answer) -> pd.DataFrame:
        table = answer.statistics[list(STATISTICS)].reset_coords(drop=True).to_dataframe().reset_index()
        return table.assign(draw=table["draw"] + 1, units=answer.statistics.units)

    return _table(answers, rows)


def _table(answers: Mapping[str, Answer | str], rows: Callable[[Answer], pd.DataFrame]) -> pd.DataFrame:
    if not answers:
        raise InputError("There is no catchment to tabulate. Draw or upload one first.")
    answered, refused = [], []
    for name, answer in answers.items():
        if isinstance(answer, str):
            refused.append(pd.DataFrame({"catchment": [name], "problem": [answer]}))
        else:
            table = rows(answer).assign(
                catchment=name, threshold=answer.threshold, problem=answer.caution or None
            )
            answered.append(table.dropna(axis=1, how="all").convert_dtypes())
    return pd.concat([*answered, *refused]).set_index("catchment")
