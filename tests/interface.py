"""The public interface as plain data. `python -m tests.interface` prints it, to be kept when a release is made."""

import dataclasses
import inspect
import json

import typer

import condsim
from condsim.cli import build_app


def arguments(function):
    """Each argument's name, whether it may be given by position, and its default."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        [p.name, p.kind is p.POSITIONAL_OR_KEYWORD, None if p.default is p.empty else repr(p.default)]
        for p in parameters
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    ]


def library():
    found = {}
    for name in condsim.__all__:
        found[name] = arguments(item := getattr(condsim, name))
        if inspect.isclass(item) and not issubclass(item, BaseException):
            fields = (
                [field.name for field in dataclasses.fields(item)] if dataclasses.is_dataclass(item) else []
            )
            for member in sorted({*dir(item), *fields}):
                if not member.startswith("_"):
                    found[f"{name}.{member}"] = arguments(getattr(item, member, None))
    return found


def commands():
    found = {}
    for name, command in typer.main.get_command(build_app()).commands.items():
        command.make_context(name, [], resilient_parsing=True)  # some flags are added only on parsing
        found[name] = {
            flag: repr(one.default) for one in command.params for flag in one.opts if flag[0] == "-"
        }
    return found


if __name__ == "__main__":
    print(json.dumps({"library": library(), "commands": commands()}, separators=(",", ":")))
