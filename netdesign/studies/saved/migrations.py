"""From each version of project.json to the next.

A step is called with every stored record, the inner ones first, and changes it in place. It sees
JSON and no class, so it stays true however the code changes. A mapping keeps its entries under
"items": settings are `record["settings"]["items"]` of a "project", and a solver's options are
`record["options"]["items"]` of a "task".
"""

from collections.abc import Callable, Iterator
from typing import Any

Record = dict[str, Any]  # its kind is under "$"


def rename(entries: dict[str, Any], old: str, new: str) -> None:
    """Give a field, a setting or an option another name, if it is there."""
    if old in entries:
        entries[new] = entries.pop(old)


def _to_version_2(record: Record) -> None:
    match record["$"]:
        case "sequence result":
            rename(record, "_flows", "flows")


STEPS: dict[int, Callable[[Record], None]] = {2: _to_version_2}  # by the version that they give
VERSION = max(STEPS)


def _records(value: Any) -> Iterator[Record]:
    if isinstance(value, list):
        for item in value:
            yield from _records(item)
    elif isinstance(value, dict) and "$" in value:
        parts = value["items"] if value["$"] == "map" else value  # a user's key may be "$"
        yield from _records(list(parts.values()))
        yield value


def migrate(project: Record, version: int) -> None:
    """Bring a project that was stored at this version up to date."""
    for later in range(version + 1, VERSION + 1):
        for record in _records(project):
            STEPS[later](record)
