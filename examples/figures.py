"""The command line and the plots that the example scripts share."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import condsim

LEVELS = [0.025, 0.5, 0.975]


def command_line(description: str | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--draws", type=int, default=10_000, help="draws for each map (default: 10000)")
    parser.add_argument("--output", type=Path, default=Path(), help="folder for the figures")
    arguments = parser.parse_args()
    arguments.output.mkdir(parents=True, exist_ok=True)
    return arguments


def print_storms(fit: condsim.Fit, paper_model: Any, event: pd.DataFrame, n: int, places: str) -> None:
    """The percentage of draws with each number of storms, under our estimates and under the paper's."""
    table = {}
    for name, model in {"our estimates": fit.model, "the paper's estimates": paper_model}.items():
        storms = condsim.sample_partitions(model, event, n=n, seed=1, margins=fit.margins).n_storms
        table[name] = 100 * storms.to_series().value_counts(normalize=True)
    print(f"\nStorms at the {len(event)} {places}, % of draws:")
    print(pd.DataFrame(table).fillna(0).sort_index().T.round(1))


def check_margins(records: xr.Dataset, fit: condsim.Fit) -> condsim.Fit:
    """Print where the trend surfaces fit badly, and return the same model fitted to ranks."""
    flags = condsim.margin_flags(records, fit.margins)["flagged"]
    ranks = condsim.fit(records, fit.model.name, "ranks")
    print(f"\nThe trend surfaces fit badly at {flags.sum()} of {len(flags)} stations. Without them:\n{ranks}")
    return ranks


def quantile_maps(simulation: condsim.Simulation) -> xr.DataArray:
    summary = condsim.Summary(simulation)
    for batch in simulation.batches():
        summary.add(batch)
    return summary.quantiles(LEVELS)


def records_figure(
    records: xr.Dataset, models: dict[str, Any], event: pd.DataFrame, station: str, year: int
) -> Figure:
    """The stations, the record of the one in Zurich, and the extremal coefficients."""
    figure = Figure((13, 3.8), layout="constrained")
    places, series, dependence = figure.subplots(1, 3)

    dots = places.scatter(records.x, records.y, c=records.altitude, cmap="copper", s=18)
    places.scatter(event["x"], event["y"], marker="s", s=60, facecolors="none", edgecolors="tab:blue")
    places.set(title="Stations; squares are conditioned on", xlabel="km", ylabel="km")
    places.set_aspect("equal", "datalim")
    figure.colorbar(dots, ax=places, label="Altitude (m)")

    record = records.value.sel(station=station)
    series.plot(record.year, record, ".-", color="grey")
    series.plot(year, record.sel(year=year), "o", color="tab:red")
    series.set(title="Maxima at Zurich", xlabel="Year", ylabel=records.units)

    found = condsim.extremal_coefficients(records, bins=16)
    dependence.plot("distance", "theta", ".", data=found.pairs, color="silver", markersize=3, label="Pairs")
    dependence.plot("distance", "theta", "ko", data=found.binned, markersize=4, label="Binned")
    distance = np.linspace(0, found.pairs["distance"].max(), 300)
    for (label, model), style in zip(models.items(), ["C3-", "C2-.", "C0--"], strict=True):
        dependence.plot(distance, model.extremal_coefficient(distance), style, label=label)
    dependence.set(title="Extremal coefficient", xlabel="Distance (km)", ylabel="θ", ylim=(1, 2))
    dependence.legend(loc="lower right", ncols=2)
    return figure


def maps_figure(quantiles: xr.DataArray, last: xr.DataArray, title: str, event: pd.DataFrame) -> Figure:
    """The three quantile maps on one scale, then one more map on its own."""
    aspect = np.ptp(last.y.values) / np.ptp(last.x.values)
    figure = Figure((13, 3 * aspect + 1.4), layout="constrained")
    panels = figure.subplots(1, 4, sharey=True)
    scale = {"vmin": quantiles.min(), "vmax": quantiles.max()}
    for axes, level in zip(panels, LEVELS, strict=False):
        image = axes.pcolormesh(last.x, last.y, quantiles.sel(quantile=level), cmap="viridis", **scale)
        _finish_map(axes, f"{100 * level:g}% quantile", event)
    figure.colorbar(image, ax=panels[:3], label=quantiles.units, location="bottom", aspect=60)
    image = panels[3].pcolormesh(last.x, last.y, last, cmap="YlOrRd")
    _finish_map(panels[3], title, event)
    figure.colorbar(image, ax=panels[3], label=last.units, location="bottom")
    panels[0].set_ylabel("km")
    return figure


def _finish_map(axes: Axes, title: str, event: pd.DataFrame) -> None:
    axes.scatter(event["x"], event["y"], marker="s", s=14, facecolors="white", edgecolors="black")
    axes.set(title=title, aspect="equal")
