"""A report in one file that needs nothing else. The template escapes every value."""

import base64
from importlib.resources import files

import xarray as xr

from condsim.core.version import __version__
from condsim.core.wording import counted, number, percent
from condsim.simulation.simulation import Simulation
from condsim.study.study import Study
from condsim.summaries.summary import Summary
from condsim.writing.exports.report import basis, findings


def report_html(
    study: Study, simulation: Simulation, summary: Summary, draws: xr.Dataset | None = None
) -> str:
    """The answer and its caveats, then the maps, catchments, climate, checks, model and data behind it.

    Each catchment is simulated on a grid of its own; only where there are very many do they use `draws`.
    """
    import jinja2

    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters |= {"number": number, "percent": percent, "counted": counted, "png": _data_address}
    template = environment.from_string(files(__package__).joinpath("report.html").read_text("utf-8"))
    return template.render(
        study=study,
        version=__version__,
        n=summary.n,
        units=study.margins.units,
        **findings.of_event(study, simulation, summary),
        **findings.of_catchments(study, draws),
        **findings.of_climate(study, simulation),
        **basis.of_checks(study, summary),
        **basis.of_model(study),
        **basis.of_data(study, simulation),
    )


def _data_address(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode()
