"""`condsim validate`: cross-validate a model file against records."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from condsim.cli.arguments import RecordFiles, StationFile, check_output, load_records, split_list
from condsim.cli.reading_options import printable, with_reading_options
from condsim.core.errors import InputError
from condsim.reading.options import ReadOptions


@with_reading_options
def command(
    files: RecordFiles,
    reading: ReadOptions,
    stations: StationFile = None,
    model: Annotated[Path, typer.Option(help="The model file from `condsim fit`.")] = Path("model.json"),
    folds: Annotated[int, typer.Option(help="How many groups the stations are hidden in.")] = 5,
    given: Annotated[
        str | None, typer.Option(help="Instead, predict the rest from these stations, with commas.")
    ] = None,
    years: Annotated[str | None, typer.Option(help="Only these years, as in 1990-1999,2003.")] = None,
    draws: Annotated[int, typer.Option("--draws", "-n", help="Draws for each prediction.")] = 200,
    seed: Annotated[int, typer.Option(help="Seed of the folds and the draws.")] = 0,
    refit: Annotated[
        bool,
        typer.Option("--refit", help="Fit again without the hidden stations, and add regression kriging."),
    ] = False,
    blocked: Annotated[
        bool, typer.Option("--blocked", help="Hide compact regions, not scattered stations.")
    ] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write every prediction to a CSV file.")
    ] = None,
    workers: Annotated[int | None, typer.Option(help="Threads to use; by default one for each core.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
) -> None:
    """Hide stations, predict them from the others, and compare with kriging and the margins alone.

    Ctrl-C stops and reports the years finished so far.
    """
    from rich.console import Console
    from rich.progress import Progress

    from condsim.core.atomic import write_atomically
    from condsim.inference import Stopped, cross_validate
    from condsim.inference.events import station_id
    from condsim.writing.exports import csv_bytes
    from condsim.writing.model_file import read_model

    if output is not None:
        check_output(output, [*files, stations, model])
    fit = read_model(model)
    if refit and not fit.estimated:
        raise InputError(f"{model} was not fitted, so there is no fit to repeat. Leave out --refit.")
    records = load_records(files, reading, stations)
    listed, console = records["station"].to_dataframe(), Console(stderr=True)
    bar = Progress(console=console, transient=True, disable=not console.is_terminal)
    with _interrupt_as_event() as stop, bar:
        task = bar.add_task("Predicting", total=None)
        try:
            result = cross_validate(
                records,
                fit.model,
                fit.margins,
                folds=folds,
                blocked=blocked,
                given=None if given is None else [station_id(label, listed) for label in split_list(given)],
                years=None if years is None else _years(years, records["year"].values.tolist()),
                n=draws,
                seed=seed,
                refit=fit.settings if refit else None,
                workers=workers,
                scheduler=scheduler,
                progress=lambda done, total: bar.update(task, completed=done, total=total),
                stop=stop,
            )
        except Stopped:
            raise typer.Abort from None
    worst = result.by_station.drop(columns=["x", "y"]).head(5).to_string(float_format="{:.3f}".format)
    print(printable(f"{result}\n\nThe stations predicted worst:\n{worst}"))
    if output is not None:
        write_atomically(output, csv_bytes(result.predictions))
        print(printable(f"Wrote {output}"))
    if not result.complete:
        raise typer.Exit(130)


def _years(text: str, recorded: list[int]) -> list[int]:
    years = []
    for part in split_list(text):
        first, dash, last = part.partition("-")
        if not (first.strip().isdecimal() and (last.strip().isdecimal() or not dash)):
            raise InputError(
                f"--years {part} is not understood. Write years or ranges, as in 1990-1999,2003."
            )
        # A range with no recorded year goes on as its first, to be refused by name.
        years += [year for year in recorded if int(first) <= year <= int(last or first)] or [int(first)]
    return years


@contextmanager
def _interrupt_as_event() -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event; a second one interrupts as usual."""
    stop, usual = threading.Event(), signal.getsignal(signal.SIGINT)

    def interrupt(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, usual)

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, usual)
