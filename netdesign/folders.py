"""Where caches go, also for a user who cannot write to a home folder."""

import atexit
import os
import shutil
import stat
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).parent


@cache
def private_folder() -> Path:
    """A temporary folder that no other user can touch, since a cache holds code that will be run.

    Later runs find it again, unless it cannot be shown to be this user's alone.
    """
    if sys.platform != "win32":
        folder = Path(tempfile.gettempdir(), f"netdesign-{os.geteuid()}")
        with suppress(FileExistsError):
            folder.mkdir(mode=0o700)
        found = folder.lstat()
        ours_alone = found.st_uid == os.geteuid() and not found.st_mode & 0o77
        if ours_alone and stat.S_ISDIR(found.st_mode):
            return folder
    folder = Path(tempfile.mkdtemp(prefix="netdesign-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def cache_folder() -> Path:
    """The system's usual place for our cache, or the private folder if that cannot be made."""
    with suppress(OSError, RuntimeError):
        if (folder := platformdirs.user_cache_path("netdesign")).is_absolute():
            folder.mkdir(parents=True, exist_ok=True)
            return folder
    return private_folder()


@cache
def compiling_folder() -> Path:
    """For the locks and marks of compiling: the first place to write of those that numba tries."""
    places: list[Callable[[], Path]] = [
        lambda: Path(os.environ.get("NUMBA_CACHE_DIR") or PACKAGE / "__pycache__"),
        cache_folder,
        private_folder,
    ]
    for place in places:
        with suppress(OSError):
            (folder := place() / "compiling").mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    raise OSError("There is no folder to write to.")
