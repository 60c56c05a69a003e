"""Turns that are banned or cost time."""

from netdesign.formats import limits
from netdesign.formats.files.ids import positions
from netdesign.formats.files.table import Table
from netdesign.formats.meaning.directions import given_or
from netdesign.model.arrays import Floats, Ints
from netdesign.model.checks import turn_faults
from netdesign.model.errors import InputError
from netdesign.model.network import Network
from netdesign.model.turns import Turns
from netdesign.model.units import SECONDS


def with_turns(network: Network, table: Table) -> Network:
    """The network with the turns of turn.csv, checked."""
    limits.check_limit(table.name, len(table), limits.MAX_TURNS, "turns")
    if "penalty" not in table and "banned" not in table:
        raise InputError(f"{table.name} needs a column penalty, or banned, or both.")
    start, end = (_links(network, table, name) for name in ("from_link_id", "to_link_id"))
    penalty = _penalty(network, table, table.unit("penalty"))
    turns = Turns.build(start, end, penalty=penalty, banned=table.flags("banned") == 1)
    network = network.replace(turns=turns)
    if faults := turn_faults(network):
        raise table.error(faults)
    return network


def _links(network: Network, table: Table, name: str) -> Ints:
    labels, codes = table.coded(name)
    found = positions(list(network.links.ids), labels)[codes]
    table.refuse(found < 0, name, "is '{}', and there is no such link")
    return found


def _penalty(network: Network, table: Table, unit: str) -> Floats:
    """The penalties, in the network's unit of time."""
    penalty, time = given_or(table.numbers("penalty"), 0.0), network.units.time
    if unit not in SECONDS or unit == time or not penalty.any():
        return penalty
    if not time:
        raise InputError(
            f"{table.name} has penalties in {unit}, and the unit of the links' times is not known. "
            "Say what it is (--time-unit)."
        )
    return penalty * SECONDS[unit] / SECONDS[time]
