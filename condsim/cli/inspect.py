"""`condsim inspect`: what is in some files, and what reading them assumes."""

import json
from pathlib import Path
from typing import Annotated

import typer

from condsim.cli.reading_options import printable, with_reading_options
from condsim.reading.options import ReadOptions


@with_reading_options
def command(
    files: Annotated[list[Path], typer.Argument(help="Station lists, records, zips or folders, in any mix.")],
    stations: Annotated[
        Path | None, typer.Option(help="A station list that outranks any among FILES.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    *,
    reading: ReadOptions,
) -> None:
    """Report the stations and records in files: what was assumed, left out and found suspect."""
    from condsim.reading.records import inspect_files

    result = inspect_files(files, reading, stations)
    if as_json:
        print(json.dumps(result.to_dict(), indent=2))
    elif not result.error:
        print(printable(result.to_text()))
    if result.error:
        raise result.error
