"""`condsim examples`: list them, or write one out as files."""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from condsim.cli.reading_options import printable
from condsim.core.errors import InputError
from condsim.examples import EXAMPLES, load_example


def command(
    name: Annotated[str | None, typer.Argument(help="The example to write out.", show_default=False)] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The folder to write; by default the example's name."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace files that are there already.")] = False,
) -> None:
    """List the examples, or write one out as files for `condsim fit` and `condsim simulate`."""
    if name is None:
        for example in EXAMPLES.values():
            heading = f"{example.name:<27}{example.title} [{example.kind}]"
            print(printable(f"{heading}\n{'':<27}{example.description}"))
        print("\nWrite one out with: condsim examples NAME")
        return

    from condsim.core.atomic import write_atomically
    from condsim.examples.as_files import example_files

    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the model file holds a fit's notes
        files = example_files(name, load_example(name))
    folder = output or Path(name)
    if not force and (taken := [file for file in files if (folder / file).exists()]):
        raise InputError(f"{folder / taken[0]} exists already. Choose another --output, or add --force.")
    folder.mkdir(parents=True, exist_ok=True)
    for file, content in files.items():
        write_atomically(folder / file, content)
    print(printable(f"Wrote {', '.join(files)} to {folder}\n\n{files['README.txt'].decode()}"), end="")
