"""Public networks, downloaded on request from their home at a pinned commit and then cached."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from netdesign.folders import cache_folder
from netdesign.formats.files.sources import File
from netdesign.formats.readers import manifest
from netdesign.model.errors import InputError
from netdesign.model.units import Units

_PATIENCE = 15  # seconds without an answer


@dataclass(frozen=True)
class Home:
    """A repository on GitHub, and the terms of its data."""

    title: str
    repository: str
    commit: str
    terms: str

    @property
    def address(self) -> str:
        return f"https://raw.githubusercontent.com/{self.repository}/{self.commit}/"


HOMES = {
    "research": Home(
        "Transportation Networks for Research Core Team",
        "bstabler/TransportationNetworks",
        "d1639b4ef218c17928ba573e806ddf8ba5e7ae6d",
        "For academic research only. Name the source in anything that you publish.",
    ),
    "roanoke": Home(
        "Roanoke benchmark",
        "byu-transpolab/roanoke_benchmark",
        "228eb4d833487828677c63a53bebe7e4297a3186",
        "In the public domain (CC0).",
    ),
}


@dataclass(frozen=True)
class Entry:
    """A public network: what it is, whom it is from, and each file's path and SHA-256."""

    name: str
    description: str
    provider: str
    links: int
    settings: Mapping[str, Any]  # entries of network.json, from the collection's own notes
    files: Mapping[str, str]
    home: str = "research"
    corrections: Mapping[str, Any] = field(default_factory=dict)  # fields of ReadOptions

    @property
    def credit(self) -> str:
        """With the terms of use."""
        home = HOMES[self.home]
        source = f"the {home.title}, github.com/{home.repository}"
        return f"Data: {self.provider}. From {source}. {home.terms}"

    @property
    def units_and_weights(self) -> str:
        units, settings = Units(**self.settings.get("units", {})), self.settings
        said = (
            f"Time in {units.time}, length in {units.length}" if units.time else "Units not stated"
        )
        if "toll_weight" not in settings:
            return f"{said}; routes are chosen by time alone."
        weights = "toll weight {toll_weight:g}, distance weight {distance_weight:g}"
        return f"{said}; {weights.format(**settings)}."


@cache
def entries() -> tuple[Entry, ...]:
    """The catalogue, smallest network first."""
    listed = json.loads(Path(__file__).with_suffix(".json").read_text(encoding="utf-8"))
    return tuple(Entry(**entry) for entry in listed)


def find_entry(name: str) -> Entry:
    for entry in entries():
        if entry.name.casefold().replace(" ", "-") == name.casefold().replace(" ", "-"):
            return entry
    names = ", ".join(entry.name.casefold().replace(" ", "-") for entry in entries())
    raise InputError(f"The catalogue has no network named '{name}'. It has {names}.")


def download(entry: Entry) -> list[File]:
    """An entry's files, ready to be read, from the cache if they are there.

    NETDESIGN_CATALOGUE_URL names a mirror, and NETDESIGN_CACHE the folder of the cache.
    """
    import pooch

    pooch.get_logger().setLevel("WARNING")
    home = HOMES[entry.home]
    address = os.environ.get("NETDESIGN_CATALOGUE_URL") or home.address
    folder = Path(os.environ.get("NETDESIGN_CACHE") or cache_folder()) / home.commit[:12]
    files = []
    for path, checksum in entry.files.items():
        name = path.rpartition("/")[2]
        try:
            stored = pooch.retrieve(
                f"{address.rstrip('/')}/{path}",
                f"sha256:{checksum}",
                fname=name,
                path=folder,
                downloader=pooch.HTTPDownloader(timeout=_PATIENCE),
            )
        except OSError as error:
            if isinstance(error, PermissionError) or not os.access(folder, os.W_OK):
                raise InputError(f"Cannot write to {folder}. Set NETDESIGN_CACHE.") from None
            raise InputError(
                f"{entry.name} could not be downloaded: you may be offline. "
                "The samples and your own files need no connection."
            ) from None
        except ValueError:
            raise InputError(
                f"The download of {name} does not match its checksum, and was thrown away."
            ) from None
        files.append(File(name, Path(stored).read_bytes()))
    about = {"name": entry.name, "description": f"{entry.description} {entry.credit}"}
    return [*files, File(manifest.NAME, json.dumps(about | dict(entry.settings)).encode())]
