"""What money is worth to each class. TAPLite says it in its own way, and GMNS not at all."""

from dataclasses import replace

import numpy as np

from netdesign.formats.files.table import Table
from netdesign.formats.meaning.columns import Match, key
from netdesign.formats.meaning.roads.directions import LinkRows
from netdesign.formats.options import Reading
from netdesign.model.classes import Classes
from netdesign.model.errors import listing
from netdesign.model.network import Network
from netdesign.model.units import METRES


def claim_mode_columns(links: Table, classes: Table | None) -> None:
    """Take TAPLite's columns toll_<mode>, and its allowed_use before GMNS's allowed_uses."""
    if not classes or classes.kind != "modes":
        return
    keys = list(map(key, links.header))
    if "alloweduse" in keys and "allowed_uses" in links:
        links.columns["allowed_uses"] = Match(keys.index("alloweduse"))
    for mode in classes.text("class_id", is_id=True):
        if key(f"toll_{mode}") in keys:
            links.columns[f"toll of {mode}"] = Match(keys.index(key(f"toll_{mode}")))


def with_values(network: Network, table: Table, rows: LinkRows, reading: Reading) -> Network:
    """The network with its classes in its own units, and the toll weight that follows from them."""
    classes, units = network.classes, network.units
    if "value_of_time" not in table:
        value = units.valued_time[0] / (reading.options.toll_weight or network.toll_weight or 1.0)
        classes = replace(classes, value_of_time=np.full(len(classes), value))
        reading.note(
            f"{table.name} gives the classes {listing(list(classes.ids))}, and no value of time. "
            f"All have {value:g} {units.valued_time[1]}. To give your own, add class.csv."
        )
    elif not units.time:
        reading.note(
            f"{table.name}: values of time were read as money per time unit. If they are money "
            "per hour, say which unit the links' times are in (--time-unit)."
        )
    if table.kind != "modes":
        return network.with_classes(classes)
    per_mile = METRES.get(units.length, METRES["mi"]) / METRES["mi"]
    classes = replace(classes, distance_cost=classes.distance_cost * per_mile)
    network = _with_mode_tolls(network.replace(classes=classes), rows, reading)
    network = network.with_classes(classes := network.classes)
    if len(classes) > 1 or classes.pce[0] != 1 or network.links.banned:
        return network
    table.stated = replace(table.stated, toll_weight=network.toll_weight)
    reading.note(
        f"{table.name}: all trips are of the mode {classes.ids[0]}, whose value of time of "
        f"{classes.value_of_time[0]:g} gives the toll weight."
    )
    distance = float(network.weights.distance[0])
    return network.replace(classes=Classes.build(), distance_weight=distance)


def _with_mode_tolls(network: Network, rows: LinkRows, reading: Reading) -> Network:
    """Each mode's tolls as a multiple of one toll a link: that of the first mode that pays."""
    table, ids, common = rows.table, network.classes.ids, network.links.toll
    names = [f"toll of {mode}" for mode in ids]
    if not any(name in table for name in names):
        return network
    for name in names:
        tolls = table.numbers(name)
        table.refuse((tolls < 0) | np.isinf(tolls), name, "is {}, and must be finite, 0 or more")
    if "toll" in table and table.columns["toll"] in (table.columns.get(name) for name in names):
        common = 0.0 * common  # the column of one mode, which the others do not pay
    paid = np.array([rows.numbers(name, common) for name in names])
    toll = paid[paid.any(axis=1).argmax()]
    if not toll.any():
        return network.with_links(toll=0.0)
    factor = paid @ toll / (toll @ toll)
    if len(wrong := np.argwhere(~np.isclose(paid, np.outer(factor, toll), rtol=0.01, atol=0.005))):
        mode, link = wrong[0]
        reading.note(
            f"{table.place(rows.row[link])}: {ids[mode]} pays {paid[mode, link]:g} here, which was "
            f"read as {factor[mode] * toll[link]:.3g}. A class pays one multiple of every link's "
            f"toll, and the best fit misses {len(wrong):,} of the tolls by mode."
        )
    classes = replace(network.classes, toll_factor=factor)
    return network.replace(classes=classes).with_links(toll=toll)
