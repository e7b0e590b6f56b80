"""`condsim fit`: from records to a model file."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from condsim.cli.arguments import RecordFiles, StationFile, check_output, load_records, split_list
from condsim.cli.reading_options import printable, with_reading_options
from condsim.core.errors import InputError
from condsim.reading.options import ReadOptions

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


class WithMarginsHelp(TyperCommand):
    """Lists the kinds of margins late, as they are slow to import."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        from condsim.margins import ESTIMATIONS

        option: Any = next(own for own in self.params if own.name == "margins")
        option.help = " ".join(f"{name}: {kind.description}" for name, kind in ESTIMATIONS.items())
        return super().parse_args(ctx, args)


def _covariates_option(surface: str, default: str) -> typer.models.OptionInfo:
    return typer.Option(
        help=f"Covariates of the GEV {surface}, with commas; 1 for none. A trend's default: {default}."
    )


@with_reading_options
def command(
    files: RecordFiles,
    reading: ReadOptions,
    stations: StationFile = None,
    output: Annotated[Path, typer.Option("--output", "-o", help="The model file to write.")] = Path(
        "model.json"
    ),
    model: Annotated[
        list[str] | None,
        typer.Option(
            help="brown-resnick, or another that `simulate --help` lists. Give several, or all, to keep the best."
        ),
    ] = None,
    margins: Annotated[str, typer.Option()] = "trend",
    loc: Annotated[str | None, _covariates_option("location", "x,y")] = None,
    scale: Annotated[str | None, _covariates_option("scale", "x,y")] = None,
    shape: Annotated[str | None, _covariates_option("shape", "1")] = None,
    covariates: Annotated[
        str | None,
        typer.Option(help="Covariates of both location and scale; 1 for none. Pooled margins use all."),
    ] = None,
    raster: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[NAME=]FILE", help="A map to use as a covariate, such as mean rainfall. Repeatable."
        ),
    ] = None,
    map_crs: Annotated[str | None, typer.Option(help="CRS of the rasters, if not in the files.")] = None,
    trend: Annotated[
        str | None,
        typer.Option(
            metavar="year|FILE", help="Let pooled margins follow the year, or a file of one value a year."
        ),
    ] = None,
    correlation: Annotated[
        str, typer.Option(help="powered-exponential, matern or cauchy.")
    ] = "powered-exponential",
    nugget: Annotated[bool, typer.Option("--nugget", help="Fit a nugget.")] = False,
    anisotropy: Annotated[
        bool, typer.Option("--anisotropy", help="Let the range depend on direction.")
    ] = False,
    fix: Annotated[
        list[str] | None, typer.Option(help="Hold a parameter, as in smooth=1. Repeatable.")
    ] = None,
    cutoff: Annotated[float | None, typer.Option(help="Leave out pairs further apart, in km.")] = None,
) -> None:
    """Fit a model to station records and save it for `condsim simulate`.

    The exit status is 3 if the fit did not converge; the file is written all the same.
    """
    from condsim.cli.study_inputs import raster_entry
    from condsim.inference import fit, fit_models, margin_flags, ranking_table
    from condsim.inference.covariates import add_covariate
    from condsim.margins import parse_fixed
    from condsim.models import MODELS
    from condsim.reading.rasters import read_raster
    from condsim.writing.model_file import write_model

    rasters = [raster_entry(entry) for entry in raster or []]
    check_output(output, [*files, stations, Path(trend) if trend else None, *(path for _, path in rasters)])
    names = [name.lower() for entry in model or ["brown-resnick"] for name in split_list(entry)]
    names = list(MODELS if "all" in names else dict.fromkeys(names))
    lists = {"loc": loc, "scale": scale, "shape": shape, "covariates": covariates}
    settings: dict = {
        **{key: _covariates(text) for key, text in lists.items() if text is not None},
        "margins": margins,
        "correlation": correlation,
        "nugget": nugget,
        "anisotropy": anisotropy,
        "fixed": parse_fixed(";".join(fix or [])),
        "cutoff": cutoff,
        "trend": trend if trend in (None, "year") else _yearly_series(Path(trend)),
    }
    records = load_records(files, reading, stations)
    for name, path in rasters:
        layer = read_raster(path, map_crs)
        name = _covariates(name or str(layer.name))[0]
        records = add_covariate(records, layer, name)
        settings["covariates"] = [*settings.get("covariates", _usual_covariates(records, margins)), name]
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the notes are printed below
        fits = (
            [fit(records, names[0], **settings)]
            if len(names) == 1
            else fit_models(records, names, **settings)
        )
    write_model(fits[0], output)
    lines = [str(fits[0])]
    if len(fits) > 1:
        lines.insert(0, ranking_table(fits).to_string(index=False, float_format="{:,.1f}".format) + "\n")
    flags = margin_flags(records.sel(station=fits[0].stations), fits[0].margins)
    if len(flagged := flags[flags["flagged"]].sort_values("statistic", ascending=False)):
        lines.append(
            f"The margins fit badly (1% level) at {len(flagged)} of {len(flags)} stations, worst first:"
        )
        lines += [f"  {station}: {reason}" for station, reason in flagged["reason"].head(5).items()]
    print(printable("\n".join([*lines, f"Wrote {output}"])))
    if not fits[0].converged:
        raise typer.Exit(3)


def _covariates(text: str) -> list[str]:
    """A covariate may be written as its column is headed, such as 'Altitude (m)'."""
    from condsim.reading.tables.vocabulary import identifier

    return [name if name.endswith("_") else identifier(name) for name in split_list(text) if name != "1"]


def _usual_covariates(records: "xr.Dataset", margins: str) -> list[str]:
    from condsim.margins.estimation import estimation_class
    from condsim.margins.sample import as_sample

    return estimation_class(margins).default_terms(as_sample(records).sites)["loc"]


def _yearly_series(path: Path) -> "pd.Series":
    from condsim.reading.yearly_series import read_yearly_series

    if not path.is_file():
        raise InputError(f"--trend takes the word year, or a file, and there is no file {path}.")
    return read_yearly_series(path)
