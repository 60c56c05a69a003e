import os
import stat
import subprocess
import sys

import pytest

from netdesign import InputError, folders, read_network
from netdesign.bundle import ROOT

KERNEL = """
from netdesign.compiled import kernel, tight_kernel

@tight_kernel
def add(x: int, y: int) -> int:
    return x + y

@kernel
def double(x: int) -> int:
    return add(x, x)

answer, hits = double(21), double.dispatcher.stats.cache_hits
print(answer, sum(hits.values()), add.dispatcher.targetoptions.get("_nrt"))
"""
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX owners and modes")


@pytest.fixture
def homeless(tmp_path, monkeypatch):
    """The temporary folder of a user whose home and install are files, which bar even root."""
    (tmp_path / "__pycache__").touch()
    (tmp_path / "temp").mkdir()
    for name in ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"):
        monkeypatch.setenv(name, str(tmp_path / "__pycache__"))
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temp"))
    monkeypatch.setattr("tempfile.tempdir", None)
    folders.private_folder.cache_clear()
    yield tmp_path / "temp"
    folders.private_folder.cache_clear()


def run_kernel(folder, before=""):
    if not (script := folder / "script.py").exists():  # to numba 0.61, a new date is a new file
        script.write_text(before + KERNEL)
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run([sys.executable, script], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@posix
def test_without_a_home_kernels_are_cached_in_a_private_folder(homeless):
    assert run_kernel(homeless.parent) == ["42", "0", "False"]
    assert run_kernel(homeless.parent) == ["42", "1", "False"]
    (folder,) = homeless.iterdir()
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    assert folders.cache_folder() == folder


@posix
def test_with_nowhere_to_write_kernels_still_run(homeless):
    before = "import os, tempfile; tempfile.tempdir = os.environ['HOME']"
    assert run_kernel(homeless.parent, before)[0] == "42"
    assert not any(homeless.iterdir())


@posix
@pytest.mark.parametrize("fault", ["open to others", "a link", "another's"])
def test_a_folder_that_others_could_fill_is_not_used(homeless, monkeypatch, fault):
    user = os.geteuid() + (fault == "another's")
    monkeypatch.setattr("os.geteuid", lambda: user)
    taken = homeless / f"netdesign-{user}"
    (made := homeless / "other" if fault == "a link" else taken).mkdir()
    made.chmod(0o777 if fault == "open to others" else 0o700)
    if made != taken:
        taken.symlink_to(made)
    folder = folders.private_folder()
    assert folder.resolve() != made.resolve() and stat.S_IMODE(folder.stat().st_mode) == 0o700


def test_a_numba_without_its_private_option_compiles_an_ordinary_kernel(tmp_path):
    before = "from numba.core.cpu import CPUTargetOptions as Options; del Options.__base__._nrt"
    assert run_kernel(tmp_path, before) == ["42", "0", "None"]


def test_a_path_in_an_unknown_home_is_merely_missing():
    with pytest.raises(InputError, match="There is no file"):
        read_network("~no-such-user/roads")
