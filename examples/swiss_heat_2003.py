"""The paper's second application: the annual temperature maxima of 2003 in Switzerland."""

from dataclasses import replace

import numpy as np
from figures import check_margins, command_line, maps_figure, print_storms, quantile_maps, records_figure

import condsim

ZURICH, PAPER_MODEL = "SMA", condsim.Schlather(range=260, smooth=0.52)

options = command_line(__doc__)
example = condsim.load_example("swiss-temperature")
records, grid = example.records, example.grid()
grid = replace(grid, mask=np.isfinite(grid.covariates["altitude"]))  # the elevation map ends at the border

fit = condsim.fit(records, "schlather", loc=["altitude"], scale=[], shape=["altitude"])
event = condsim.select_event(records, 2003)
print(fit)
ranks = check_margins(records, fit)
print_storms(fit, PAPER_MODEL, event, 10_000, "stations")

print()
for name, model in {"the paper's estimates": PAPER_MODEL, "our estimates": fit.model}.items():
    quantiles = quantile_maps(
        condsim.Simulation(model, grid, event, n=options.draws, seed=1, margins=fit.margins)
    )
    anomaly = condsim.anomaly_map(quantiles.sel(quantile=0.5), fit.margins, grid)
    least, low, middle, high, most = anomaly.quantile([0, 0.05, 0.5, 0.95, 1])
    print(
        f"Anomaly with {name}: median {middle:.2f} °C, from {least:.2f} to {most:.2f}; "
        f"90% of cells from {low:.2f} to {high:.2f}"
    )

models = {"Trend fit": fit.model, "Rank fit": ranks.model, "The paper's": PAPER_MODEL}
records_figure(records, models, event, ZURICH, 2003).savefig(options.output / "heat_records.png")
maps_figure(quantiles, anomaly, "Anomaly of the median", event).savefig(options.output / "heat_maps.png")
print(f"Wrote heat_records.png and heat_maps.png in {options.output.resolve()}")
