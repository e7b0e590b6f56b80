"""How rare the event was, in the climate of its own year."""

import pandas as pd

from condsim.core.wording import counted, number, years_words
from condsim.inference.severity import rank_years
from condsim.study.edits import edited_values, observations
from condsim.study.study import Study

_NOTABLE_YEARS = 10


def station_rarity(study: Study) -> pd.Series:
    """The return period at each station of the event, in years. A bound gives the least that it can be."""
    event, margins = study.event, study.event_margins
    values = event["value"].fillna(event.get("upper" if margins.minima else "lower", event["value"]))
    return pd.Series(margins.return_period(values.to_numpy(), event), event.index, name="return_period")


def rarity_words(study: Study) -> str:
    """Where the event was rarest, how widely it was rare, and its rank among the years; empty if unknown."""
    years = station_rarity(study).dropna() if len(study.event) else pd.Series()
    if years.empty:
        return ""
    event, rarest = study.event, years.idxmax()
    name = event["name"][rarest] if "name" in event and pd.notna(event["name"][rarest]) else ""
    value = event["value"][rarest]
    bounded = pd.isna(value)
    amount = f"{observations(event)[rarest] if bounded else number(value)} {study.margins.units}".strip()
    period = years_words(years[rarest])
    if bounded:
        period = period.replace("about", "at least")
    sentences = [f"Rarest at {name or f'station {rarest}'}: {amount}, a return period of {period} there."]
    if len(years) > 1:
        passed = int((years >= _NOTABLE_YEARS).sum())
        sentences.append(
            f"{passed or 'None'} of the {len(years):,} gauges passed the {_NOTABLE_YEARS}-year level."
        )
    return " ".join([*sentences, *_rank(study)])


def _rank(study: Study) -> list[str]:
    if study.records is None or study.year is None or study.one_storm or len(edited_values(study)):
        return []
    ranked = rank_years(
        study.records.sel(station=study.event.index.intersection(study.records.indexes["station"]))
    )
    if study.year not in ranked.index or len(ranked) < 2:
        return []
    place = ranked.index.get_loc(study.year) + 1
    return [f"Across these gauges, {study.year} ranks number {place} of {counted(len(ranked), 'year')}."]
