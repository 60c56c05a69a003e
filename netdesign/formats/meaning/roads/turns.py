"""Turns that are banned or cost time, from our own table and from GMNS's movements."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from netdesign.formats import limits
from netdesign.formats.files.ids import positions
from netdesign.formats.files.table import Table
from netdesign.formats.meaning.roads.directions import LinkRows, given_or
from netdesign.formats.meaning.traffic.uses import Uses
from netdesign.formats.options import Reading, counted
from netdesign.model.arrays import Bools, Floats, Ints
from netdesign.model.checks import turn_faults
from netdesign.model.errors import InputError
from netdesign.model.network import Network
from netdesign.model.turns import Turns
from netdesign.model.units import SECONDS

_ENDS = ("from_link_id", "to_link_id")
_TAPLITE_BAN = 10  # a penalty of so much or more


def with_turns(
    network: Network, tables: Mapping[str, Table], rows: LinkRows, uses: Uses, reading: Reading
) -> Network:
    """The network with its turns, checked. Where both tables list a turn, ours wins."""
    found, reader = [], _Reader(network, tables["links"], rows, reading)
    if table := tables.get("turns"):
        found.append(reader.turns(table))
    if table := tables.get("movements"):
        try:
            found.append(reader.movements(table, uses))
        except InputError as error:
            remedy = f"To do without it, give --tables '{table.name}=ignore'."
            raise InputError(f"{error} {remedy}") from None
    if len(found) < 2:
        return network.replace(turns=found[0]) if found else network
    start, end, penalty, banned = (
        np.concatenate([getattr(turns, name) for turns in found])
        for name in ("from_link", "to_link", "penalty", "banned")
    )
    at = np.sort(np.unique(reader.number(start, end), return_index=True)[1])
    turns = Turns.build(start[at], end[at], penalty=penalty[at], banned=banned[at])
    return network.replace(turns=turns)


@dataclass(frozen=True)
class _Reader:
    network: Network
    link_table: Table  # with the rows that were left out as closed to cars
    rows: LinkRows
    reading: Reading

    def number(self, start: Ints, end: Ints) -> Ints:
        return start.astype(np.int64) * len(self.network.links) + end

    def turns(self, table: Table) -> Turns:
        """Our table lists the turns that are not free."""
        if "penalty" not in table and "banned" not in table:
            raise InputError(f"{table.name} needs a column penalty, or banned, or both.")
        table, start, end = self._ends(table)
        penalty = self._penalty(table, table.unit("penalty"))
        turns = Turns.build(start, end, penalty=penalty, banned=table.flags("banned") == 1)
        if faults := turn_faults(self.network.replace(turns=turns)):
            raise table.error(faults)
        return turns

    def movements(self, table: Table, uses: Uses) -> Turns:
        """GMNS lists the turns that are allowed from some links, often once for each lane."""
        if "allowed_uses" in table:
            allowed = uses.allowed(table, "allowed_uses", Reading(self.reading.options))
            if len(partly := np.flatnonzero(allowed.any(axis=0) & ~allowed.all(axis=0))):
                self.reading.note(
                    f"{table.place(partly[0])}: {counted(len(partly), 'movement')} for only some "
                    "classes opened to all, as turn rules are the same for every class."
                )
            table = table.keep(allowed.sum(axis=0) > 0)
        table, start, end = self._ends(table)
        is_taplite = self.rows.table.stated.by == "TAPLite" and "movement_type" not in table
        penalty = self._penalty(table, "" if is_taplite else table.unit("penalty") or "s")
        order = np.argsort(-penalty if is_taplite else penalty, kind="stable")
        listed, first = np.unique(self.number(start, end)[order], return_index=True)
        row = np.sort(order[first])
        turns = Turns.build(start[row], end[row], penalty=penalty[row])
        if faults := turn_faults(self.network.replace(turns=turns)):
            raise table.error((int(row[turn]), cause) for turn, cause in faults)
        if is_taplite:
            row = row[penalty[row] >= _TAPLITE_BAN]
            self.reading.note(
                f"{table.name}: {counted(len(row), 'turn')} banned by a penalty of {_TAPLITE_BAN} "
                "or more, as in TAPLite. All other turns are free."
            )
            return Turns.build(start[row], end[row], banned=True)
        inbound, row = np.unique(start), row[penalty[row] > 0]
        before, after = self._moves_from(inbound)
        unlisted = ~np.isin(self.number(before, after), listed)
        self.reading.note(
            f"{table.name} lists the turns that are allowed from {counted(len(inbound), 'link')}. "
            f"Turns from them that it lacks are banned ({unlisted.sum():,}); "
            f"turns with a penalty: {len(row):,}."
        )
        banned = np.arange(len(row) + unlisted.sum()) >= len(row)
        return Turns.build(
            np.r_[start[row], before[unlisted]],
            np.r_[end[row], after[unlisted]],
            penalty=np.r_[penalty[row], np.zeros(unlisted.sum())],
            banned=banned,
        )

    def _moves_from(self, inbound: Ints) -> tuple[Ints, Ints]:
        """Every move from these links. A road that is not built yet has no rules so far."""
        links = self.network.links
        onward = np.flatnonzero(~links.potential & ~links.shared)
        shape = len(self.network.nodes), len(links)
        leaving = csr_array((np.ones(len(onward)), (links.tail[onward], onward)), shape=shape)
        count = int(np.diff(leaving.indptr)[links.head[inbound]].sum())
        limits.check_limit("The network", count, limits.MAX_TURNS, "turns at its listed junctions")
        before, after = leaving[links.head[inbound]].nonzero()
        return inbound[before], after

    def _ends(self, table: Table) -> tuple[Table, Ints, Ints]:
        """The rows between two roads, and their links. Of a two-way row, the half that fits."""
        limits.check_limit(table.name, len(table), limits.MAX_TURNS, "turns")
        links, ends = self.network.links, [self._links(table, name) for name in _ENDS]
        is_road = (ends[0] >= 0) & (ends[1] >= 0)
        if not is_road.all():
            self.reading.note(
                f"{table.name}: {counted(int((~is_road).sum()), 'row')} on links that were left "
                f"out; the first is {table.row_word} {table.rows[~is_road][0]}."
            )
        table, start, end = table.keep(is_road), ends[0][is_road], ends[1][is_road]
        other, twins = np.arange(len(links)), np.flatnonzero(self.rows.is_twin)
        other[twins - 1] = twins
        starts = np.array([start, start, other[start], other[start]])
        stops = np.array([end, other[end], end, other[end]])
        fits: Bools = links.head[starts] == links.tail[stops]
        if "node_id" in table:
            labels, codes = table.coded("node_id")
            at_node = fits & (
                links.head[starts] == positions(list(self.network.nodes.ids), labels)[codes]
            )
            fits = np.where(at_node.any(axis=0), at_node, fits)
        way, row = fits.argmax(axis=0), np.arange(len(table))
        return table, starts[way, row], stops[way, row]

    def _links(self, table: Table, name: str) -> Ints:
        """The links that a column names; -1 for one that was left out."""
        labels, codes = table.coded(name)
        found = positions(list(self.network.links.ids), labels)
        if (found < 0).any():
            known = positions(self.link_table.coded("link_id")[0], labels) >= 0
            unknown = (found < 0) & ~(known & np.array(list(map(bool, labels))))
            table.refuse(unknown[codes], name, "is '{}', and there is no such link")
        return found[codes]

    def _penalty(self, table: Table, unit: str) -> Floats:
        """The penalties, in the network's unit of time."""
        penalty, time = given_or(table.numbers("penalty"), 0.0), self.network.units.time
        wrong = (penalty < 0) | np.isinf(penalty)
        table.refuse(wrong, "penalty", "is {}, and must be finite, 0 or more")
        if unit not in SECONDS or unit == time or not penalty.any():
            return penalty
        if not time:
            self.reading.note(
                f"{table.name}: penalties were turned into minutes. If the links' times are in "
                "another unit, say which (--time-unit)."
            )
        return penalty * SECONDS[unit] / SECONDS[time or "min"]
