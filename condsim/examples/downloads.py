"""Files that may not be bundled: found in the user's folder, or downloaded once and cached."""

import hashlib
import os
from pathlib import Path
from typing import Any

import pooch
import requests

from condsim.core.caches import cache_folder
from condsim.core.errors import InputError

FOLDER_SETTING = "CONDSIM_DATA"
SPATIAL_EXTREMES = (
    "https://raw.githubusercontent.com/cran/SpatialExtremes/9df4b8e6d8eb7042621d46fba6125dbf4f35787b/data"
)
EVGAM = "https://raw.githubusercontent.com/cran/evgam/e2d6020708ab8fc2f010f57e655f8c25a248e7ee/data"
METEOSWISS = "https://data.geo.admin.ch/ch.meteoschweiz.ogd-smn"
SHA256 = {
    "COprcp.rda": "ee17afa9eed59d5c929ac2bf7ffd4b2ef7f8518c25347bd9f613d5526f83587f",
    "rainfall.RData": "902d58438ac98839c59e4131dc6f470983f70fe78f550c63966f804a9a75e334",
    "swissalt.RData": "e4c0a59f445d921e1e72f8efa2824aa8e87a34cd1a1465d056d6f08f6c93e283",
    "USHCNTemp.RData": "8bf1e883328ab699f12a566a05b21453da68b4236b7caa920cf00224b614f8e9",
    "wind.RData": "51a517b72bad8e0799ee542f145c97754fdcc8ba63f954dfbcd8f0c8d1bc418e",
}
TIMEOUT_SECONDS = 20


def fetch(*names: str) -> list[Path]:
    """A path for each file. If one cannot be had, the message lists all that are still to be fetched."""
    paths = {name: _already_here(name) for name in names}
    for name in [name for name, path in paths.items() if path is None]:
        try:
            paths[name] = Path(
                pooch.retrieve(_address(name), SHA256.get(name), name, _cache(), None, _download)
            )
        except (OSError, ValueError) as error:
            absent = ", ".join(_address(name) for name, path in paths.items() if path is None)
            raise InputError(
                f"{name} could not be downloaded: {_cause(error)}. Put these in the folder "
                f"{os.environ.get(FOLDER_SETTING) or _cache()}, or set {FOLDER_SETTING} to a folder that "
                f"holds them: {absent}"
            ) from error
    return [path for path in paths.values() if path]


def _cache() -> Path:
    return cache_folder()


def _address(name: str) -> str:
    if name in SHA256:
        return f"{EVGAM if name == 'COprcp.rda' else SPATIAL_EXTREMES}/{name}"
    station = name.split("_")[1]
    return f"{METEOSWISS}/{name}" if station == "meta" else f"{METEOSWISS}/{station}/{name}"


def _already_here(name: str) -> Path | None:
    if setting := os.environ.get(FOLDER_SETTING):
        folder = Path(setting).expanduser()
        found = (path for depth in ("", "*/", "*/*/") for path in sorted(folder.glob(depth + name)))
        if path := next(found, None):
            if not _is_sound(name, path):
                raise InputError(f"{path} is not the expected file. Replace it by {_address(name)}")
            return path
    cached = _cache() / name
    if cached.exists() and not _is_sound(name, cached):
        cached.unlink()
    return cached if cached.exists() else None


def _is_sound(name: str, path: Path) -> bool:
    """MeteoSwiss's files grow every year, so they have no checksum. A login page must still not pass."""
    content = path.read_bytes()
    if name in SHA256:
        return hashlib.sha256(content).hexdigest() == SHA256[name]
    return b"station_abbr" in content[:100]


def _download(address: str, draft: str, registry: Any) -> None:
    pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS)(address, draft, registry)
    if not _is_sound(address.rpartition("/")[2], Path(draft)):
        raise ValueError("unexpected content")


def _cause(error: Exception) -> str:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"the server answered {error.response.status_code}"
    if isinstance(error, requests.RequestException):
        return "there is no connection, or it broke off"
    return "what arrived is not the expected file" if isinstance(error, ValueError) else str(error)
