from types import SimpleNamespace

import pytest

from condsim.examples import downloads
from tests.loopback import serving


@pytest.fixture(autouse=True)
def host(monkeypatch, tmp_path):
    """The sources are replaced by a server on loopback, and the cache by an empty folder."""
    files, cache = {}, tmp_path / "cache"
    with serving(files) as (address, asked):
        monkeypatch.setattr(downloads, "SPATIAL_EXTREMES", f"{address}/r")
        monkeypatch.setattr(downloads, "EVGAM", f"{address}/evgam")
        monkeypatch.setattr(downloads, "METEOSWISS", f"{address}/smn")
        monkeypatch.setattr(downloads, "_cache", lambda: cache)
        monkeypatch.delenv(downloads.FOLDER_SETTING, raising=False)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield SimpleNamespace(files=files, asked=asked, address=address, cache=cache)
