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


def _asked(project: Record, slot: str) -> dict[str, Any] | None:
    """The options of the result that a page has saved, if it has one."""
    outcome = project.get("outcomes", {}).get("items", {}).get(slot)
    return outcome["task"]["options"]["items"] if outcome else None


def _share_capacity_money(project: Record, settings: dict[str, Any]) -> None:
    """The Tolls page's value of time is now the project's. Capacity keeps one that differs."""
    asked, own = _asked(project, "capacity") or {}, settings.pop("capacity_value_of_time", None)
    if own and not settings.get("value_of_time") and _asked(project, "tolls") is None:
        settings["value_of_time"] = own
    if not own or "budget" in asked:
        own = asked.get("value_of_time")
    if own and own != settings.get("value_of_time"):
        settings["capacity_value_of_time"] = own
    if periods := settings.get("capacity_periods") or asked.get("periods"):
        settings["capacity_periods"] = periods
        if periods <= 1500:  # more than six hours a working day: prices were for several years
            settings["periods_a_year"] = periods
    if asked or periods or {"lane_km_price", "unit_cost", "capacity_budget"} & settings.keys():
        settings |= {f"{way}_basis": "periods" for way in ("capacity", "lane_km", "unit_cost")}


def _share_sequence_rates(project: Record, settings: dict[str, Any]) -> None:
    """The Build sequence page's rates become the project's, unless it used none."""
    asked = _asked(project, "sequence") or {}
    rates = {name: round(100 * asked[name], 10) for name in ("growth", "discount") if name in asked}
    for name in ("growth", "discount"):
        if (typed := settings.pop(f"sequence_{name}", None)) is not None:
            rates[name] = typed
    if any(rates.values()):
        settings |= rates | {"sequence_yearly": True}
    elif "discount" in rates:
        settings["sequence_yearly"] = False


_MAPS_2 = {
    "flows_map": {"Optimum minus equilibrium": "Change at optimum"},
    "braess_map": {"With the worst closed": "Worst link closed"},
    "tolls_map": {
        "Tolls and change in flow": "Change in flow",
        "Congestion with tolls": "Congestion after",
        "Origins that gain and lose": "Gains by origin",
    },
    "sequence_map": {
        "Period by period": "By period",
        "Whole plan": "Plan",
        "Change in the last period": "Change in flow",
    },
    "comparison_map": {
        "Congestion in the scenario": "Congestion after",
        "Congestion in the baseline": "Congestion before",
    },
    "edit_map": {"Congestion": "Congestion after"},
}


def _rename_maps(project: Record, settings: dict[str, Any]) -> None:
    """Each page stays on the map that it showed."""
    rename(settings, "edit_colour", "edit_map")
    if _asked(project, "sequence") is not None:
        settings.setdefault("sequence_map", "Period by period")
    for name, maps in _MAPS_2.items():
        if name in settings:
            settings[name] = maps.get(settings[name], settings[name])


def _to_version_2(record: Record) -> None:
    match record["$"]:
        case "project":
            _share_capacity_money(record, record["settings"]["items"])
            _share_sequence_rates(record, record["settings"]["items"])
            _rename_maps(record, record["settings"]["items"])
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
