"""An editable install finds every file, so only the wheel would show one that pyproject.toml leaves out."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_wheel_is_told_of_every_package_and_every_file_in_it():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    for top, folder in settings["package-dir"].items():
        for path in (ROOT / folder).rglob("*"):
            if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith("."):
                package = ".".join([top, *path.relative_to(ROOT / folder).parts[:-1]])
                patterns = [
                    "*.py",
                    *settings["package-data"]["*"],
                    *settings["package-data"].get(package, []),
                ]
                assert package in settings["packages"]
                assert any(map(path.match, patterns)), path
