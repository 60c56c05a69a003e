"""The server's workspaces: found by a secret that only the visitor's browser holds, and saved as
they change.

A workspace's folder is named by a hash of that secret. Data files are written first and
project.json is replaced last, so a server killed at any moment leaves a whole earlier state.
"""

import hashlib
import logging
import os
import re
import shutil
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from weakref import WeakValueDictionary, ref

import platformdirs

from netdesign.dashboard.state.workspace import Workspace
from netdesign.model import InputError, Network
from netdesign.studies.saved import INDEX, Writer, read_project

KEEP_DAYS = float(os.environ.get("NETDESIGN_KEEP_DAYS", 30))
# For the latest visitors' workspaces; any other stays only while a page or a run holds it.
MEMORY_BYTES = 1e6 * float(os.environ.get("NETDESIGN_MEMORY_MB", 2000))
_NOT_SAVED = "Your work could not be saved on the server"
_FOLDER_NAME = re.compile(r"[0-9a-f]{32}(-unreadable-\d+)?")

_log = logging.getLogger(__name__)


def configured_folder() -> Path | None:
    """Where workspaces are saved; None if NETDESIGN_WORKSPACES is "off"."""
    named = os.environ.get("NETDESIGN_WORKSPACES", "")
    if named.lower() == "off":
        return None
    return Path(named) if named else platformdirs.user_data_path("netdesign") / "workspaces"


def _replace(path: Path, content: bytes) -> None:
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    with partial.open("wb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())
    partial.replace(path)


class _Saver:
    """Saves one workspace. Changes that come while it waits for its turn share one save."""

    def __init__(self, folder: Path, space: Workspace, thread: ThreadPoolExecutor) -> None:
        self._folder, self._space, self._thread = folder, ref(space), thread
        self._writer, self._waiting = Writer(self._put), threading.Lock()

    def __call__(self) -> None:
        if (space := self._space()) and self._waiting.acquire(blocking=False):
            try:
                self._thread.submit(self._save, space)
            except RuntimeError:  # the server is closing, and a run has just handed in its best
                self._save(space)

    def _put(self, name: str, content: bytes) -> None:
        if not (self._folder / name).exists():
            _replace(self._folder / name, content)

    def _save(self, space: Workspace) -> None:
        self._waiting.release()
        try:
            if not self._folder.exists():
                self._folder.mkdir(mode=0o700, parents=True)
                self._writer = Writer(self._put)
            (self._folder / "data").mkdir(exist_ok=True)
            _replace(self._folder / INDEX, self._writer.index(space.project))
            for path in (self._folder / "data").iterdir():
                if f"data/{path.name}" not in self._writer.used:
                    path.unlink()
        except Exception as error:
            _log.exception("A workspace could not be saved")
            cause = getattr(error, "strerror", None) or error
            space.notice = f"{_NOT_SAVED} ({cause}). Download the project to keep it."
        else:
            space.notice = "" if space.notice.startswith(_NOT_SAVED) else space.notice


class Store:
    def __init__(self, folder: Path | None, first_network: Callable[[], Network]) -> None:
        self.folder, self._first_network = folder, first_network
        self._alive: WeakValueDictionary[str, Workspace] = WeakValueDictionary()
        self._latest: OrderedDict[str, Workspace] = OrderedDict()
        self._lock = threading.Lock()
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="netdesign-save")
        self._swept = 0.0

    def workspace(self, secret: str) -> Workspace:
        name = hashlib.sha256(secret.encode()).hexdigest()[:32]
        with self._lock:
            space = self._alive.get(name)
        # Reading can be slow, and must not hold up other visitors.
        space = space or self._open(name)
        with self._lock:
            space = self._latest[name] = self._alive.setdefault(name, space)
            self._latest.move_to_end(name)
        space.on_result = self._trim
        self._trim()
        if self.folder:
            self._thread.submit(self._tidy, self.folder, name)
        return space

    def _trim(self) -> None:
        """Keep the latest workspace, and from there back each one that still fits."""
        with self._lock:
            spaces = list(self._latest.items())
        room = MEMORY_BYTES
        for name, space in spaces[-2::-1]:
            if space.size <= room:
                room -= space.size
            else:
                with self._lock:
                    self._latest.pop(name, None)

    def flush(self) -> None:
        """Wait until every change so far is on disk."""
        self._thread.submit(lambda: None).result()

    def _open(self, name: str) -> Workspace:
        space = Workspace(self._first_network())
        if self.folder is None:
            return space
        folder = self.folder / name
        if os.path.exists(folder / INDEX):  # noqa: PTH110 (Path.exists raises on a barred folder)
            try:
                project = read_project(lambda path: (folder / path).read_bytes(), "Your saved work")
                space = Workspace(project)
            except InputError as error:
                aside = folder.rename(folder.with_name(f"{name}-unreadable-{int(time.time())}"))
                space.notice = f"{error} Its files are kept on the server as {aside.name}."
        space.on_change = _Saver(folder, space, self._thread)
        return space

    def _tidy(self, root: Path, visited: str) -> None:
        """Mark a visit, and once an hour delete the workspaces that have had none for too long."""
        if (root / visited).is_dir():
            os.utime(root / visited)
        now = time.time()
        if now - self._swept < 3600 or not root.is_dir():
            return
        self._swept = now
        for folder in root.iterdir():
            ours = _FOLDER_NAME.fullmatch(folder.name) and folder.name not in self._alive
            if ours and now - folder.stat().st_mtime > KEEP_DAYS * 86_400:
                shutil.rmtree(folder, ignore_errors=True)
