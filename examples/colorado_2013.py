"""The Colorado flood: its three wettest days between the gauges, and how rare they were over Boulder Creek."""

import json

import numpy as np
import shapely
from figures import LEVELS, command_line, maps_figure
from matplotlib.figure import Figure

import condsim

# A sketch of the basin above Boulder, in degrees. For real work, read a surveyed outline.
BOULDER_CREEK = [
    (-105.29, 40.01), (-105.36, 40.05), (-105.50, 40.06), (-105.64, 40.05), (-105.69, 39.98),
    (-105.66, 39.94), (-105.52, 39.94), (-105.40, 39.98), (-105.29, 40.01),
]  # fmt: skip

options = command_line(__doc__)
study = condsim.load_example("colorado-daily")
daily = condsim.wettest_days(study.records, None).sort_index().reset_index()
stations = (
    study.records["station"].to_dataframe().rename(columns={"x": "x_km", "y": "y_km"}).reset_index(drop=True)
)
# Three days hold the flood's peak, at whatever hour each gauge was read.
records = condsim.read_records(daily, stations, crs=study.crs, duration="3d", season="Apr-Oct", units="mm")
fit = condsim.fit(records, margins="pooled")
storm_model = condsim.fit_storms(records, fit.model, fit.margins)
print(f"{fit}\nRefitted to the wettest days: {storm_model}")

totals = condsim.wettest_days(records.sel(year=[2013]), n=1).iloc[0]
gauges = condsim.select_event(records, 2013).assign(value=totals).dropna(subset="value")
print(
    f"\nThree days to {totals.name:%d %B %Y}: {len(gauges)} gauges, from {totals.min():.0f} to {totals.max():.0f} mm"
)

outline = json.dumps({"type": "Polygon", "coordinates": [BOULDER_CREEK]}).encode()
basin = condsim.read_region(("basin.geojson", outline), fit.crs)
centre = basin.centroid
cells = condsim.Grid(centre.x + np.arange(-30, 61, 1.5), centre.y + np.arange(-45, 61, 1.5), crs=fit.crs)
elevation = condsim.raster_on_grid(study.rasters["elevation"], cells)
grid = condsim.Grid(cells.x, cells.y, crs=fit.crs, covariates={"elevation": elevation})

draws = condsim.simulate_storm(storm_model, grid, gauges, n=options.draws, seed=1, margins=fit.margins)
total = condsim.storm_totals(draws, basin, fit.model, fit.margins, grid=grid, fit=fit).iloc[0]
print(
    f"Boulder Creek, {total.area:.0f} km², with 95% intervals:\n"
    f"  depth {total.depth:.0f} mm ({total.depth_lower:.0f} to {total.depth_upper:.0f})\n"
    f"  volume {total.volume / 1e6:.0f} million m³ ({total.volume_lower / 1e6:.0f} to {total.volume_upper / 1e6:.0f})\n"
    f"  return period {total.return_period:,.0f} years "
    f"({total.return_period_lower:,.0f} to {total.return_period_upper:,.0f})"
)
levels = condsim.areal_return_levels(fit.model, fit.margins, grid, catchment=basin, fit=fit)
print(f"\nIts design rainfall, in mm:\n{levels.round(2)}\n{levels.attrs['caution']}")
storms = condsim.design_storms(fit.model, fit.margins, grid, years=100, n=20, catchment=basin)
condsim.write_design_storms(options.output / "colorado_design_storms.nc", storms, credit=study.credit)

quantiles = draws.field.quantile(LEVELS, "draw", keep_attrs=True)
on_map = gauges[gauges["x"].between(grid.x[0], grid.x[-1]) & gauges["y"].between(grid.y[0], grid.y[-1])]
maps = maps_figure(quantiles, storms.field[0], "One 100-year design storm", on_map)
for panel in maps.axes[:4]:
    panel.plot(*shapely.get_coordinates(basin).T, color="tab:red")
maps.savefig(options.output / "colorado_maps.png")

curve = Figure((6, 4), layout="constrained")
axes = curve.subplots()
axes.plot(levels.index, levels["point_level"], "--", color="grey", label="At a point")
axes.plot(levels.index, levels["level"], label="Over Boulder Creek, with 90% limits")
axes.fill_between(levels.index, levels["lower"], levels["upper"], alpha=0.2)
axes.axhline(total.depth, color="tab:red", label="The flood, with its 95% interval")
axes.axhspan(total.depth_lower, total.depth_upper, color="tab:red", alpha=0.1)
axes.set(xscale="log", xlabel="Return period (years)", ylabel="Rain in three days (mm)")
axes.legend()
curve.savefig(options.output / "colorado_levels.png")
print(
    f"Wrote colorado_maps.png, colorado_levels.png and colorado_design_storms.nc in {options.output.resolve()}"
)
