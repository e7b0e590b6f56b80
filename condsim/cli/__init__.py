"""The `condsim` command. Each subcommand is the function `command` of the module of its name."""

import sys
import warnings
from importlib import import_module

import typer

from condsim.cli.fit import WithMarginsHelp
from condsim.cli.model_options import WithModelOptions
from condsim.core.errors import InputError

_COMMANDS: list[str] = [
    "map",
    "inspect",
    "fit",
    "simulate",
    "validate",
    "levels",
    "design",
    "examples",
    "serve",
]


def build_app() -> typer.Typer:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)

    @app.callback()
    def _root() -> None:
        """Exact conditional simulation of max-stable processes."""

    for name in _COMMANDS:
        kind = {"simulate": WithModelOptions, "fit": WithMarginsHelp}.get(name)
        app.command(name, cls=kind)(import_module(f"condsim.cli.{name}").command)
    return app


def main() -> None:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print("Check:", message, file=sys.stderr)
            status = build_app()(sys.argv[1:] or ["--help"], prog_name="condsim", standalone_mode=False)
    except (InputError, OSError) as error:
        status = _fail(str(error), 1)
    except typer.Abort:
        status = 130
    except Exception as error:
        # Typer exports no class for usage errors, and its versions keep it in different places.
        if not hasattr(error, "format_message"):
            raise
        command = getattr(getattr(error, "ctx", None), "command_path", "condsim")
        status = _fail(f"{error.format_message().rstrip('.')}. See `{command} --help`.", 2)
    sys.exit(status or 0)


def _fail(message: str, status: int) -> int:
    print("Error:", " ".join(message.split()), file=sys.stderr)
    return status
