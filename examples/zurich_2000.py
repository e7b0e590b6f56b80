"""The paper's first application: summer rainfall maxima around Zurich in 2000."""

from figures import check_margins, command_line, maps_figure, print_storms, quantile_maps, records_figure

import condsim

ZURICH, PAPER_MODEL = "363", condsim.BrownResnick(range=38, smooth=0.69)

options = command_line(__doc__)
records = condsim.load_example("swiss-rainfall").records

fit = condsim.fit(records, "brown-resnick", loc=["x", "y"], scale=["x", "y"], shape=[])
event = condsim.select_event(records, 2000, near=ZURICH, within=30)
print(fit)
ranks = check_margins(records, fit)
print_storms(fit, PAPER_MODEL, event, 15_000, "gauges")

grid = condsim.Grid.around(event, cells=50, crs=fit.crs)
quantiles = quantile_maps(fit.simulation(grid, event, n=options.draws, seed=1))
widths = condsim.parameter_uncertainty(fit, grid, event, n=options.draws, sets=100, seed=1)
print(f"\nConditional median: {quantiles[1].min():.0f} to {quantiles[1].max():.0f} mm")
print(
    f"Interval width with parameter uncertainty, over that without: median {widths.ratio.median():.2f}, "
    f"from {widths.ratio.min():.2f} to {widths.ratio.max():.2f}; Monte Carlo noise {widths.ratio_noise:.2f}"
)

models = {"Trend fit": fit.model, "Rank fit": ranks.model, "The paper's": PAPER_MODEL}
records_figure(records, models, event, ZURICH, 2000).savefig(options.output / "zurich_records.png")
maps_figure(quantiles, widths.ratio, "Ratio of interval widths", event).savefig(
    options.output / "zurich_maps.png"
)
print(f"Wrote zurich_records.png and zurich_maps.png in {options.output.resolve()}")
