"""The `condsim` command. Each subcommand is the function `command` of the module of its name."""

import sys
from importlib import import_module

import typer

from condsim.errors import InputError

_COMMANDS: list[str] = [
    "inspect",
    "fit",
    "simulate",
    "validate",
    "examples",
    "serve",
]


def build_app() -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

    @app.callback()
    def _root() -> None:
        """Exact conditional simulation of max-stable processes."""

    for name in _COMMANDS:
        app.command(name)(import_module(f"condsim.cli.{name}").command)
    return app


def main() -> None:
    try:
        build_app()(prog_name="condsim")
    except (InputError, OSError) as error:
        print("Error:", " ".join(str(error).split()), file=sys.stderr)
        sys.exit(1)
