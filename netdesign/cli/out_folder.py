"""The folder of `--out`: a run replaces what an earlier one wrote there, and loses nothing else."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from netdesign.cli.terminal import say
from netdesign.formats.writers.own_format import OPTIONAL
from netdesign.model import InputError

_RECORD = ".netdesign-out.json"  # a digest of each file written, by name
_FOLDERS = ("", "network", "tntp", "gmns", "omx")


def _digest(content: bytes) -> str:
    return hashlib.blake2b(content, digest_size=16).hexdigest()


def _begins(path: Path, *openings: bytes, holds: bytes = b"") -> bool:
    with suppress(OSError), path.open("rb") as stream:
        head = stream.read(4096).removeprefix(b"\xef\xbb\xbf")
        return head.startswith(openings) and holds in head
    return False


def _unrecorded(folder: Path) -> Iterator[str]:
    """The first release kept no record, so its files are known by their names and first lines."""
    if not _begins(folder / "network/network.json", b'{\n  "version": 1,'):
        return
    tntp, zones = [], b"<NUMBER OF ZONES>"
    for net in folder.glob("tntp/*_net.tntp"):
        stem = "tntp/" + net.name.removesuffix("_net.tntp")
        ours = _begins(net, zones, holds=b"\t;\n<END OF METADATA>\n\n\n~\tinit_node\tterm_node\t")
        if ours and _begins(folder / f"{stem}_trips.tntp", zones):
            tntp += [f"{stem}_{part}.tntp" for part in ("net", "trips", "node")]
    titles = (b"# Nodes: TNTP", b"# Zones: TNTP", b"# Links: TNTP", b"# Links left out, being")
    if _begins(folder / "tntp/README.md", b"Not written. ", *titles):
        tntp.append("tntp/README.md")
    if tntp:  # it always wrote both folders
        yield from tntp
        yield from (f"network/{n}" for n in ("link.csv", "node.csv", "demand.csv", "network.json"))
        if _begins(folder / "network/zone.csv", b"zone_id,node_id\n"):
            yield "network/zone.csv"
    if _begins(folder / "report.html", b"<!doctype html>", holds=b".lead { font-size: 1.25rem;"):
        yield from ("report.html", "results.csv", "results.xlsx")
    layer = b'"features": [{"type": "Feature", "properties": {"link_id": '
    if _begins(folder / "results.geojson", b'{"type": "FeatureCollection", "name": ', holds=layer):
        yield "results.geojson"


class OutFolder:
    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            record = dict(json.loads((path / _RECORD).read_bytes()))
        except (OSError, ValueError, TypeError):
            self._ours = set(_unrecorded(path))
            return
        self._ours = set()
        for file in (file for folder in _FOLDERS for file in (path / folder).glob("*")):
            with suppress(OSError):
                name = file.relative_to(path).as_posix()
                if name in record and record[name] == _digest(file.read_bytes()):
                    self._ours.add(name)

    def is_taken(self, name: str) -> bool:
        """Whether this is a file that the user has put there, or changed."""
        return name not in self._ours and os.path.isfile(self._path / name)  # noqa: PTH113 (no raise)

    def write(self, files: Mapping[str, bytes]) -> None:
        folder = self._path
        try:
            # A table that stayed beside the network's would be read as part of it.
            needed = {*files, *(f"network/{name}" for name in OPTIONAL)}
            self._move_aside(sorted(filter(self.is_taken, needed)), files)
            for name in self._ours - files.keys():
                (folder / name).unlink(missing_ok=True)
            for name, content in files.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(content)
            record = {name: _digest(content) for name, content in files.items()}
            (folder / _RECORD).write_text(json.dumps(record, indent=2))
        except OSError as error:
            place = error.filename or folder
            raise InputError(f"Cannot write to {place}: {error.strerror}.") from None

    def _move_aside(self, names: list[str], files: Mapping[str, bytes]) -> None:
        places = (self._path / f"replaced-{number}" for number in count(1))
        aside = next(place for place in places if not place.exists())
        for name in names:
            if (self._path / name).read_bytes() != files.get(name):
                (aside / name).parent.mkdir(parents=True, exist_ok=True)
                (self._path / name).rename(aside / name)
                say(f"Note: Your own {name} was in the way, and is now in {aside}.")
