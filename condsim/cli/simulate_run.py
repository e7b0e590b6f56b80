"""The run of `condsim simulate`: its progress, its interruption, and the batches that it resumes from."""

import shutil
import signal
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import typer
import xarray as xr
from rich import progress
from rich.console import Console

from condsim.core.atomic import remove_drafts
from condsim.core.errors import ConvergenceWarning, InputError
from condsim.simulation.simulation import Simulation
from condsim.summaries.summary import Summary
from condsim.writing.exports import write_netcdf
from condsim.writing.exports.maps import grid_of

_BYTES_A_VALUE = 10  # a field's value and its storm
_LOG_SECONDS = 10


def run_to_netcdf(
    simulation: Simulation,
    output: Path,
    contents: dict[str, Any],
    workers: int | None,
    scheduler: str | None,
    checkpoint: bool,
    restart: bool,
) -> Summary:
    """`contents` are keywords of `write_netcdf`. Batches are saved beside `output` until it is complete."""
    folder = output.with_name(f"{output.name}.batches")
    if folder.is_dir():
        remove_drafts(output)  # left by a run that was killed
    if restart:
        _discard(folder)
    if checkpoint and _saved(folder):
        print(f"Resuming from {folder}; --restart starts again.", file=sys.stderr)
    _check_room(simulation, folder, copies=checkpoint + contents["keep_draws"])
    batches: Any = simulation.batches(workers, scheduler, folder if checkpoint else None)
    try:
        with (
            _terminate_as_interrupt(),
            warnings.catch_warnings(action="ignore", category=ConvergenceWarning),  # the verdict is printed
            closing(batches),
            closing(_with_progress(batches, simulation.n)) as followed,
        ):
            summary = write_netcdf(output, simulation, followed, **contents)
    except KeyboardInterrupt:
        advice = f" Repeat the command to resume from {folder}." if checkpoint and _saved(folder) else ""
        print(f"Interrupted.{advice}", file=sys.stderr)
        raise typer.Exit(130) from None
    finally:
        if not _saved(folder):
            _discard(folder)
    if checkpoint:
        _discard(folder)
    return summary


def _saved(folder: Path) -> list[Path]:
    return list(folder.glob("batch-*.npz"))


def _discard(folder: Path) -> None:
    """Only what a checkpoint holds, in case the user has put anything else there."""
    for pattern in ("batch-*.npz", "batch-*.part", "chains.npz", "chains.part", "run.part", "run.json"):
        for path in folder.glob(pattern):
            path.unlink()
    with suppress(OSError):
        folder.rmdir()


def _check_room(simulation: Simulation, folder: Path, copies: int) -> None:
    grid = grid_of(simulation)
    needed = copies * simulation.n * len(grid.x) * len(grid.y) * _BYTES_A_VALUE
    free = shutil.disk_usage(folder.resolve().parent).free + sum(
        path.stat().st_size for path in _saved(folder)
    )
    if needed > free:
        raise InputError(
            f"This run needs {needed / 1e9:,.1f} GB of disk, and {free / 1e9:,.1f} GB is free. "
            "Ask for fewer draws or cells, or add --summaries-only and --no-checkpoint."
        )


def _with_progress(batches: Iterator[xr.Dataset], total: int) -> Any:
    """A bar on a terminal; in a log, a line now and then."""
    console, done, logged = Console(stderr=True), 0, time.monotonic()
    columns = progress.TextColumn("{task.description}"), progress.BarColumn(), progress.TimeRemainingColumn()
    with progress.Progress(*columns, console=console, disable=not console.is_terminal) as bar:
        task = bar.add_task("Starting the chains", total=None)
        for batch in batches:
            done += batch.sizes["draw"]
            words = f"{done:,} of {total:,} draws"
            bar.update(task, description=words, completed=done, total=total)
            if not console.is_terminal and (done == total or time.monotonic() > logged + _LOG_SECONDS):
                print(words, file=sys.stderr)
                logged = time.monotonic()
            yield batch


@contextmanager
def _terminate_as_interrupt() -> Iterator[None]:
    """A job scheduler's polite signal then cleans up as Ctrl-C does."""
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)
