"""The model file: a dependence model, its margins and, if it was fitted, how well. Versioned JSON."""

import json
from os import PathLike
from pathlib import Path

from condsim.core import limits
from condsim.core.atomic import write_atomically
from condsim.core.errors import InputError
from condsim.geo.projection import parse_crs
from condsim.inference.result import Fit
from condsim.reading.sources import Source
from condsim.reading.tables.decoding import open_text

FORMAT = "condsim-model"
VERSION = 2  # adds pooled margins, `nonnegative` and `trend`; files of version 1 read as they are


def model_to_json(fit: Fit) -> str:
    document = {"format": FORMAT, "version": VERSION, **fit.to_dict()}
    return json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def _text(content: bytes | str) -> str:
    return open_text(Source("", content.encode() if isinstance(content, str) else content))[0].read()


def model_from_json(content: bytes | str, name: str = "The model file") -> Fit:
    """``name`` opens the messages."""
    try:
        document = json.loads(_text(content))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name} is damaged or is not JSON: {error.msg} at line {error.lineno}, column {error.colno}. "
            "Correct it, or write it again with `condsim fit`."
        ) from None
    except (ValueError, RecursionError):
        raise InputError(f"{name} is not readable JSON text. Save it as UTF-8, or write it again.") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{name} does not hold a condsim model. Make one with `condsim fit`.")
    version = document.get("version")
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1:
        raise InputError(f"{name} is damaged: its version is {version!r}. Write it again with `condsim fit`.")
    if version > VERSION:
        raise InputError(
            f"{name} comes from a newer condsim (format version {version}; this one reads up to {VERSION}). "
            "Upgrade condsim to open it."
        )
    try:
        fit = Fit.from_dict(document)
        if fit.crs is not None:
            parse_crs(fit.crs)
    except InputError as error:
        raise InputError(f"{name} cannot be used. {error}") from None
    return fit


def write_model(fit: Fit, path: str | PathLike[str]) -> None:
    """Save a fit. An existing file is replaced only once the new one is complete.

    Args:
        fit: What `fit` gives, or `Fit.by_hand`.
        path: The JSON file to write.

    Examples:
        >>> condsim.write_model(condsim.Fit.by_hand(condsim.BrownResnick(25, 1), condsim.Gumbel()), "model.json")
    """
    write_atomically(path, model_to_json(fit))


def read_model(path: str | PathLike[str]) -> Fit:
    """Open a file written by `write_model` or `condsim fit`, of this or any earlier release.

    Args:
        path: The JSON file.

    Returns:
        The fit, which draws the same fields as the one that was saved.

    Examples:
        >>> condsim.write_model(condsim.Fit.by_hand(condsim.BrownResnick(25, 1), condsim.Gumbel()), "model.json")
        >>> condsim.read_model("model.json").margins
        Gumbel()
    """
    file = Path(path).expanduser()
    if not file.is_file():
        raise InputError(f"There is no model file at {file}. Check the path, or make one with `condsim fit`.")
    limits.check_limit(file.stat().st_size, limits.UPLOAD_BYTES, "bytes", f"Is {file.name} a model file?")
    return model_from_json(file.read_bytes(), file.name)
