"""The options that every command which reads stations or records shares."""

import functools
import inspect
import sys
from collections.abc import Callable, Collection
from dataclasses import fields
from typing import Annotated, Any

import typer

from condsim.reading.options import OPTION_HELP, ReadOptions
from condsim.reading.report import Report

Command = Callable[..., Any]
_TYPES: dict[str, Any] = {"missing": list[str] | None, "completeness": float, "minima": bool}


def with_reading_options(command: Command | None = None, *, omit: Collection[str] = ()) -> Any:
    """Replace a command's `reading: ReadOptions` parameter by a flag for each option not in `omit`."""
    if command is None:
        return functools.partial(with_reading_options, omit=omit)
    flags = [_flag(field.name, field.default) for field in fields(ReadOptions) if field.name not in omit]

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> Any:
        reading = ReadOptions(**{flag.name: arguments.pop(flag.name) for flag in flags})
        return command(**arguments, reading=reading)

    signature = inspect.signature(command, eval_str=True)
    parameters = [item for item in signature.parameters.values() if item.name != "reading"] + flags
    wrapper.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {item.name: item.annotation for item in parameters}
    return wrapper


def _flag(name: str, default: Any) -> inspect.Parameter:
    option = typer.Option(
        f"--{name.replace('_', '-')}", help=OPTION_HELP[name], rich_help_panel="Reading files"
    )
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None if name == "missing" else default,
        annotation=Annotated[_TYPES.get(name, str | None), option],
    )


def printable(text: str) -> str:
    """Text that the terminal's encoding can show, whatever the stations are called."""
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def print_report(report: Report) -> None:
    if text := report.to_text():
        print(text, file=sys.stderr)
