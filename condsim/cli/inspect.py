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
    days: Annotated[
        int, typer.Option(min=0, help="Also list this many of the wettest days of a daily or hourly series.")
    ] = 0,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    *,
    reading: ReadOptions,
) -> None:
    """Report the stations and records in files: what was assumed, left out and found suspect."""
    from condsim.reading.records import inspect_files
    from condsim.reading.records.days import describe_days, require_days, wettest_days

    result = inspect_files(files, reading, stations)
    listed = (
        describe_days(wettest_days(require_days(result.records), days)) if days and not result.error else None
    )
    if as_json:
        rows = (
            None
            if listed is None
            else listed.set_axis(listed.index.astype(str)).reset_index().to_dict("records")
        )
        print(json.dumps(result.to_dict() | ({"days": rows} if rows else {}), indent=2))
    elif not result.error:
        print(printable(result.to_text()))
        if listed is not None:
            print(printable(f"\n{listed.reset_index().to_string(index=False, float_format='{:.1f}'.format)}"))
    if result.error:
        raise result.error
