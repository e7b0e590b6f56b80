"""What `condsim fit` and `condsim validate` both take."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from condsim.cli.reading_options import print_report
from condsim.core.errors import InputError
from condsim.reading.options import ReadOptions

if TYPE_CHECKING:
    import xarray as xr

RecordFiles = Annotated[list[Path], typer.Argument(help="Files or folders of records.", show_default=False)]
StationFile = Annotated[
    Path | None, typer.Option(help="The station list, if the records have no coordinates.")
]


def split_list(text: str) -> list[str]:
    return [part.strip() for part in text.split(",") if part.strip()]


def check_output(output: Path, inputs: list[Path | None]) -> None:
    """Refuse before the work, not after it."""
    if output.is_dir() or not output.resolve().parent.is_dir():
        raise InputError(f"{output} cannot be written. Name a file in a folder that exists.")
    if output.resolve() in [path.resolve() for path in inputs if path is not None]:
        raise InputError(f"{output} is one of the inputs and would be overwritten. Choose another --output.")


def load_records(files: list[Path], reading: ReadOptions, stations: Path | None) -> "xr.Dataset":
    from condsim.reading.records import read_files

    found = read_files(files, reading, stations=stations)
    print_report(found.report)
    if found.records is None:
        raise InputError("These files hold stations but no yearly records. Add the file of values.")
    if found.stations is None:
        raise InputError("The records have no coordinates. Add the list of stations with --stations.")
    return found.records
