import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import condsim
from condsim.core import caches

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="sets the cache through XDG_CACHE_HOME")


def test_an_install_with_nowhere_to_write_fits_a_model(tmp_path):
    """Plain files stand where the caches' folders would be, which stops even root."""
    ignored = shutil.ignore_patterns("__pycache__")
    copy = shutil.copytree(Path(condsim.__file__).parent, tmp_path / "condsim", ignore=ignored)
    for place in [tmp_path / "home", *(init.with_name("__pycache__") for init in copy.rglob("__init__.py"))]:
        place.touch()
    places = {"HOME": "home", "XDG_CACHE_HOME": "home", "PYTHONPATH": "", "TMPDIR": ""}
    environment = os.environ | {name: str(tmp_path / place) for name, place in places.items()}
    environment.pop("NUMBA_CACHE_DIR", None)
    script = (
        "import condsim as c; c.simulate; c.fit(c.load_example('colorado').records.isel(station=slice(9)))"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, check=True)
    assert list(tmp_path.glob("condsim-*/kernels/*/*.nbi"))


def test_a_temporary_folder_that_others_can_write_to_is_not_used(tmp_path, monkeypatch):
    (tmp_path / "home").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(caches, "_private_folder", caches._private_folder.__wrapped__)
    usual = caches.cache_folder()
    assert usual == caches.cache_folder()
    usual.chmod(0o777)
    assert caches.cache_folder() != usual
