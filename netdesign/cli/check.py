"""netdesign check"""

import json as json_text
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from rich.table import Table
from typer import Option

from netdesign.cli.out_folder import OutFolder
from netdesign.cli.source import Source
from netdesign.cli.terminal import console
from netdesign.formats import Finding, Reading, find_faults, network_exports
from netdesign.model import Network
from netdesign.views import words
from netdesign.views.stories.network_check import SETTINGS, setting_text, sizes, table_text

_CLASS_COLUMNS = ("value_of_time", "pce", "toll_factor", "distance_cost", "elasticity")


def check(
    source: Source,
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Write the network here, as tables, TNTP, GMNS and OMX."),
    ] = None,
    json: Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")] = False,
) -> None:
    """Read a network, and report how it was read and any problems."""
    reading = source.examine()
    findings = [] if reading.network is None else find_faults(reading.network)
    if not json and reading.network is not None:
        _print(reading, reading.network, findings)
    network = reading.result()
    if out:
        OutFolder(out).write(network_exports(network))
    if json:
        print(json_text.dumps(_as_json(reading, network, findings)))


def _print(reading: Reading, network: Network, findings: list[Finding]) -> None:
    out = console()
    out.print(network.name, style="bold")
    if network.description:
        out.print(network.description)
    out.print(
        ", ".join(
            f"{value} {label.lower().replace('od ', 'OD ')}"
            for label, value in sizes(network).items()
        )
    )
    understood = Table.grid(padding=(0, 2))
    for table in reading.tables:
        understood.add_row(table.name, table_text(table))
    for name, label in SETTINGS.items():
        if setting := reading.settings.get(name):
            understood.add_row(label, f"{setting_text(name, setting.value)} ({setting.reason})")
    out.print("\nHow the files were read", style="bold")
    out.print(understood)
    messages = [finding.message for finding in findings] or ["No problems were found."]
    model = _model_lines(network)
    for title, lines in (("Model", model), ("Notes", network.notes), ("Network check", messages)):
        if lines:
            out.print(f"\n{title}", style="bold")
            out.print(*(f"- {line}" for line in lines), sep="\n", soft_wrap=True)


def _model(network: Network) -> dict[str, Any]:
    """What the network has beyond the simple model."""
    demand, classes, times, turns = network.demand, network.classes, network.times, network.turns
    by_class, by_time = (
        np.bincount(rows, demand.volume, len(table)).tolist()
        for rows, table in ((demand.user_class, classes), (demand.time_of_day, times))
    )
    return {
        "classes": [
            {"class_id": name, "trips": by_class[at]}
            | {column: float(getattr(classes, column)[at]) for column in _CLASS_COLUMNS}
            | {"banned_links": int((~network.allowed[at]).sum())}
            for at, name in enumerate(classes.ids)
        ],
        "times_of_day": [
            {"time_id": name, "trips": by_time[at], "hours": hours, "days": days}
            for at, (name, hours, days) in enumerate(
                zip(times.ids, times.hours.tolist(), times.days.tolist(), strict=True)
            )
        ],
        "turn_count": len(turns),
        "banned_turn_count": int(turns.banned.sum()),
        "responsive_trips": float(demand.volume[network.responsive].sum()),
        "response": network.response,
    }


def _model_lines(network: Network) -> list[str]:
    model, lines, units = _model(network), [], network.units
    for row in model["classes"]:
        value = " ".join(filter(None, [words.money(row["value_of_time"]), units.money]))
        lines.append(
            f"Class {row['class_id']}: {words.number(row['trips'])} trips; value of time {value} "
            f"{units.valued_time[1]}, PCE {row['pce']:g}, toll factor {row['toll_factor']:g}, "
            f"distance cost {row['distance_cost']:g}, elasticity {row['elasticity']:g}; "
            f"banned from {words.count(row['banned_links'], 'link')}."
        )
    lines += [
        f"Time of day {row['time_id']}: {words.number(row['trips'])} trips in {row['hours']:g} h, "
        f"on {row['days']:g} days per year."
        for row in model["times_of_day"]
    ]
    if len(rows := network.responsive):
        span = dict.fromkeys(f"{end(network.elasticity[rows]):g}" for end in (np.min, np.max))
        lines.append(
            f"{words.number(model['responsive_trips'])} trips respond to cost, on "
            f"{network.response} curves with an elasticity of {' to '.join(span)}."
        )
    if count := model["turn_count"]:
        lines.append(f"{words.count(count, 'turn rule')}; banned: {model['banned_turn_count']:,}.")
    return lines


def _as_json(reading: Reading, network: Network, findings: list[Finding]) -> dict[str, Any]:
    return {
        "name": network.name,
        "link_count": len(network.links),
        "node_count": len(network.nodes),
        "zone_count": len(network.zones),
        "pair_count": network.demand.pair_count,
        "trips": float(network.demand.volume.sum()),
        **_model(network),
        "units": asdict(network.units),
        "crs": network.crs,
        "settings": {name: setting._asdict() for name, setting in reading.settings.items()},
        "tables": [
            {"name": table.name, "kind": table.kind, "rows": table.rows, "columns": table.columns}
            for table in reading.tables
        ],
        "notes": network.notes,
        "findings": [
            {
                "kind": finding.kind,
                "count": finding.count,
                "message": finding.message,
                "node_ids": network.nodes.ids[finding.nodes].tolist(),
                "link_ids": network.links.ids[finding.links].tolist(),
            }
            for finding in findings
        ],
    }
