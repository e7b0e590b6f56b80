import hashlib
import socket

import pytest

from condsim import InputError, load_example
from condsim.examples import downloads
from condsim.examples.downloads import fetch

CONTENT = b"made-up content"


@pytest.fixture(autouse=True)
def made_up_file(monkeypatch):
    monkeypatch.setitem(downloads.SHA256, "wind.RData", hashlib.sha256(CONTENT).hexdigest())


def test_a_file_is_downloaded_once_and_again_only_if_damaged(host):
    host.files["/r/wind.RData"] = CONTENT
    [path] = fetch("wind.RData")
    assert fetch("wind.RData") == [path]
    assert (path.read_bytes(), len(host.asked)) == (CONTENT, 1)
    path.write_bytes(CONTENT[:4])
    assert fetch("wind.RData")[0].read_bytes() == CONTENT


@pytest.mark.parametrize("path", ["/r/wind.RData", "/smn/aro/ogd-smn_aro_y.csv"])
def test_wrong_content_is_refused_and_not_cached(host, path):
    host.files[path] = b"<html>Log in to the hotel's network</html>"
    with pytest.raises(InputError, match="not the expected file"):
        fetch(path.rpartition("/")[2])
    assert not list(host.cache.iterdir())


def test_a_missing_file_gives_the_servers_answer():
    with pytest.raises(InputError, match="the server answered 404"):
        fetch("wind.RData")


def test_with_no_network_the_message_says_which_files_to_put_where(host, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        monkeypatch.setattr(downloads, "SPATIAL_EXTREMES", address)
        with pytest.raises(InputError, match="no connection") as raised:
            load_example("swiss-temperature")
    for part in (str(host.cache), "CONDSIM_DATA", f"{address}/swissalt.RData", "/smn/sma/ogd-smn_sma_y.csv"):
        assert part in str(raised.value)


def test_the_users_folder_is_used_checked_and_never_changed(host, monkeypatch, tmp_path):
    (own := tmp_path / "mine" / "r" / "wind.RData").parent.mkdir(parents=True)
    own.write_bytes(CONTENT)
    monkeypatch.setenv("CONDSIM_DATA", str(tmp_path / "mine"))
    assert fetch("wind.RData") == [own]
    own.write_bytes(b"other")
    with pytest.raises(InputError, match="is not the expected file"):
        fetch("wind.RData")
    assert (own.read_bytes(), host.asked) == (b"other", [])
