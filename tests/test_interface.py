"""A program written against a release keeps working: its names, arguments, defaults and flags are all still there."""

import json
import re
from pathlib import Path

import condsim
from tests import interface

RELEASED = json.loads((Path(__file__).parent / "samples" / "interface-0.1.0.json").read_text("utf-8"))


def test_released_calls_keep_their_arguments():
    today, broken = interface.library(), []
    for name, released in RELEASED["library"].items():
        now = today.get(name)
        by_position = [argument[0] for argument in released if argument[1]]
        defaults = {argument[0]: argument[2] for argument in now or ()}
        if (
            now is None
            or [argument[0] for argument in now if argument[1]][: len(by_position)] != by_position
            or any(
                key not in defaults or default not in (None, defaults[key]) for key, _, default in released
            )
            or any(
                default is None for key, default in defaults.items() if key not in [a[0] for a in released]
            )
        ):
            broken.append((name, released, now))
    assert not broken


def test_released_commands_keep_their_flags():
    today = interface.commands()
    for name, flags in RELEASED["commands"].items():
        assert {flag: today[name].get(flag) for flag in flags} == flags


def test_the_reference_lists_every_public_name_once():
    reference = (Path(__file__).parents[1] / "docs" / "api.md").read_text("utf-8")
    assert sorted(re.findall(r"^::: condsim\.(\w+)", reference, re.MULTILINE)) == sorted(condsim.__all__)
