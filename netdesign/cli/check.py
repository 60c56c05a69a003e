"""netdesign check"""

import json as json_text
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from rich.table import Table
from typer import Option

from netdesign.cli.out_folder import OutFolder
from netdesign.cli.source import Source
from netdesign.cli.terminal import console
from netdesign.formats import Finding, Reading, find_faults, network_exports
from netdesign.model import Network
from netdesign.views.stories.network_check import SETTINGS, setting_text, sizes, table_text


def check(
    source: Source,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write the network here, as tables and as TNTP.")
    ] = None,
    json: Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")] = False,
) -> None:
    """Read a network, and say what was understood and what looks wrong."""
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
    out.print(", ".join(f"{value} {label.lower()}" for label, value in sizes(network).items()))
    understood = Table.grid(padding=(0, 2))
    for table in reading.tables:
        understood.add_row(table.name, table_text(table))
    for name, label in SETTINGS.items():
        if setting := reading.settings.get(name):
            understood.add_row(label, f"{setting_text(name, setting.value)} ({setting.reason})")
    out.print("\nUnderstood", style="bold")
    out.print(understood)
    messages = [finding.message for finding in findings] or ["Nothing looks wrong."]
    for title, lines in (("Notes", network.notes), ("Network check", messages)):
        if lines:
            out.print(f"\n{title}", style="bold")
            out.print(*(f"- {line}" for line in lines), sep="\n", soft_wrap=True)


def _as_json(reading: Reading, network: Network, findings: list[Finding]) -> dict[str, Any]:
    return {
        "name": network.name,
        "link_count": len(network.links),
        "node_count": len(network.nodes),
        "zone_count": len(network.zones),
        "pair_count": int(network.demand.routed.sum()),
        "trips": float(network.demand.volume.sum()),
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
