"""An editable install finds every file, so only the wheel would show one that pyproject.toml leaves out."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_every_file_of_the_package_goes_into_the_wheel():
    data = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]["package-data"]
    for path in (ROOT / "condsim").rglob("*"):
        if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith("."):
            package = ".".join(path.relative_to(ROOT).parts[:-1])
            assert (path.parent / "__init__.py").exists(), path
            assert any(map(path.match, ["*.py", *data["*"], *data.get(package, [])])), path
