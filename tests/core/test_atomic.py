import errno
import os
import threading

import pytest

from condsim import InputError
from condsim.core.atomic import atomic_path, write_atomically

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions, links and pipes")


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "full"), InputError)],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, failure, raised):
    path = tmp_path / "out.txt"
    write_atomically(path, "Zürich")
    with pytest.raises(raised), atomic_path(path) as draft:
        draft.write_text("half")
        raise failure
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == "Zürich".encode()


def test_an_impossible_place_is_named(tmp_path):
    with pytest.raises(InputError, match=r"out\.txt could not be written: No such file"):
        write_atomically(tmp_path / "absent" / "out.txt", b"")
    with pytest.raises(InputError, match="is a folder"):
        write_atomically(tmp_path, b"")


@posix
def test_permissions_are_the_usual_ones_or_the_old_files(tmp_path):
    plain, path = tmp_path / "plain", tmp_path / "out"
    plain.write_text("")
    write_atomically(path, "new")
    assert path.stat().st_mode == plain.stat().st_mode
    path.chmod(0o600)
    write_atomically(path, "newer")
    assert path.stat().st_mode & 0o777 == 0o600


@posix
def test_a_link_is_followed(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    write_atomically(tmp_path / "link", "new")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_text() == "new"


@posix
def test_a_pipe_is_written_to_and_stays_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = threading.Thread(target=write_atomically, args=(pipe, "through"))
    writer.start()
    assert pipe.read_text() == "through"
    writer.join()
    assert pipe.is_fifo()
