"""From each version of project.json to the next.

A step is called with every stored record, the inner ones first, and changes it in place. It sees
JSON and no class, so it stays true however the code changes. A mapping keeps its entries under
"items": settings are `record["settings"]["items"]` of a "project", and a solver's options are
`record["options"]["items"]` of a "task".
"""

from collections.abc import Callable, Iterator
from copy import deepcopy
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


_BUDGET_SHARES_1 = (0.1, 0.25, 0.5, 1.0, 1.5, 2.0)
_RESULT_1 = "status method baseline equilibrium objective lower_bound history seconds notes"


def _gather_budgets(project: Record) -> None:
    """Capacity's runs at other budgets become one sweep. After a stop, some are missing or old."""
    outcomes = project.get("outcomes", {}).get("items", {})
    plan, quarter = _asked(project, "capacity"), _asked(project, "capacity budgets 1")
    if plan is None or quarter is None:
        return
    network, seconds = outcomes["capacity"]["task"]["network"], quarter["time_limit"]
    shared = {name: value for name, value in plan.items() if name not in ("method", "time_limit")}
    budgets = [share * (4 * quarter["budget"]) for share in _BUDGET_SHARES_1]
    points, last = [], None
    for index, budget in enumerate(budgets):
        slot, found = f"capacity budgets {index}", {"cost": None, "note": "It was not solved."}
        asked = shared | {"method": "auto", "time_limit": seconds, "budget": budget}
        if _asked(project, slot) == asked and outcomes[slot]["task"]["network"] == network:
            last = outcomes[slot]["result"]
            found = {"cost": last["objective"], "lower_bound": last["lower_bound"]}
        points.append({"$": "sweep point", "value": budget, **found})
    if last is None:
        return
    options = {"over": "budget", "values": budgets, "time_limit": seconds}
    options["options"] = {"$": "map", "items": shared}
    task = {"$": "task", "solver": {"$": "solver", "value": "sweep"}, "network": network}
    task["options"] = {"$": "map", "items": options}
    result = {"$": "sweep result", "over": "budget", "points": {"$": "tuple", "items": points}}
    result |= {name: last[name] for name in _RESULT_1.split()}
    outcomes["capacity budgets"] = deepcopy({"$": "outcome", "task": task, "result": result})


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
            _gather_budgets(record)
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
