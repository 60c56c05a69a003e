"""Classes and times of day: their tables, and which trips, bans and tolls belong to each."""

import re
from dataclasses import dataclass, field

import numpy as np

from netdesign.formats import limits
from netdesign.formats.files.ids import TOTAL, positions
from netdesign.formats.files.table import Table, as_text
from netdesign.formats.meaning.columns import Match, key
from netdesign.formats.meaning.roads.directions import LinkRows, given_or
from netdesign.formats.options import Reading
from netdesign.model.arrays import Floats, Ints, Objects
from netdesign.model.checks import class_faults, time_faults
from netdesign.model.classes import Classes
from netdesign.model.demand import Demand
from netdesign.model.errors import InputError, listing
from netdesign.model.links import Links
from netdesign.model.network import Network
from netdesign.model.times import Times

CLASS_DEFAULTS = {"pce": 1.0, "toll_factor": 1.0, "distance_cost": 0.0, "elasticity": 0.0}
TOLL_AT = "toll_{}"  # the header of the tolls at one time of day


@dataclass(frozen=True, eq=False)
class Split:
    """One way in which trips are divided: by class, or by time of day."""

    column: str  # of the demand table
    attribute: str  # of Demand
    noun: str
    file: str  # the usual name of its table
    ids: Objects
    share: Floats | None = None
    name: str = ""  # that of the table which lists the ids

    def unknown(self) -> str:
        """The end of a sentence on an id that is not listed."""
        if not len(self.ids):
            return f"and there is no {self.file}"
        listed = listing(list(self.ids), most=10)
        return f"an unknown {self.noun}: {self.name or 'the network'} has {listed}"

    def find(self, labels: list[str]) -> Ints:
        """Where each id stands, or -1. Capitals count only where they tell two ids apart."""
        found, folded = positions(list(self.ids), labels), [own.casefold() for own in self.ids]
        if len({*folded}) < len(folded):
            return found
        return np.where(found < 0, positions(folded, [text.casefold() for text in labels]), found)

    def positions(self, table: Table) -> Ints:
        """For each row of the trips, where its id stands."""
        labels, codes = table.coded(self.column)
        found = self.find(labels)[codes]
        table.refuse(
            np.array([not label for label in labels], dtype=bool)[codes], self.column, "is blank"
        )
        cause = self.unknown().replace("{", "{{").replace("}", "}}")
        table.refuse(found < 0, self.column, f"is '{{}}', {cause}")
        return found


@dataclass(frozen=True, eq=False)
class Groups:
    """A network's classes and times of day, with the shares in which they divide plain trips."""

    classes: Classes = field(default_factory=Classes.build)
    times: Times = field(default_factory=Times.build)
    shares: tuple[Floats | None, Floats | None] = (None, None)
    names: tuple[str, str] = ("", "")

    @property
    def splits(self) -> tuple[Split, Split]:
        by_class = ("class_id", "user_class", "class", "class.csv", self.classes.ids)
        by_time = ("time_id", "time_of_day", "time of day", "time_of_day.csv", self.times.ids)
        return (
            Split(*by_class, self.shares[0], self.names[0]),
            Split(*by_time, self.shares[1], self.names[1]),
        )


def read_groups(classes: Table | None, times: Table | None, reading: Reading) -> Groups:
    """The tables of classes and of times of day, checked."""
    classes = classes and _without_total(classes, "value_of_time", reading)
    times = times and _without_total(times, "hours", reading)
    return Groups(
        _classes(classes) if classes else Classes.build(),
        _times(times) if times else Times.build(),
        (_share(classes), _share(times)),
        (classes.name if classes else "", times.name if times else ""),
    )


def groups_of(network: Network) -> Groups:
    """Those of a network that gets new trips, with the shares that its old trips have."""
    demand, total = network.demand, network.demand.volume.sum()
    by_class, by_time = (
        np.bincount(rows, demand.volume, len(table)) / total if len(table) and total else None
        for rows, table in (
            (demand.user_class, network.classes),
            (demand.time_of_day, network.times),
        )
    )
    return Groups(network.classes, network.times, (by_class, by_time))


def _without_total(table: Table, column: str, reading: Reading) -> Table:
    """A last row of totals fills every column, and so looks like one more class or time."""
    values, label = table.numbers(column), as_text(table.cells[0][-1].as_py()).strip()
    if not (TOTAL.fullmatch(label) and np.isclose(values[-1], values[:-1].sum(), rtol=1e-3)):
        return table
    reading.note(f"{table.place(len(table) - 1)} was left out, as a total.")
    return table.keep(np.arange(len(table)) < len(table) - 1)


def _needed(table: Table, name: str) -> Floats:
    values = table.numbers(name)
    table.refuse(np.isnan(values), name, "is blank")
    return values


def _classes(table: Table) -> Classes:
    limits.check_limit(table.name, len(table), limits.MAX_GROUPS, "classes")
    classes = Classes.build(
        table.text("class_id", is_id=True),
        value_of_time=_needed(table, "value_of_time") if "value_of_time" in table else 1.0,
        **{name: given_or(table.numbers(name), blank) for name, blank in CLASS_DEFAULTS.items()},
    )
    if faults := class_faults(classes):
        raise table.error(faults)
    return classes


def _times(table: Table) -> Times:
    limits.check_limit(table.name, len(table), limits.MAX_GROUPS, "times of day")
    ids = table.text("time_id", is_id=True)
    days = given_or(table.numbers("days"), Times.build(ids).days)
    times = Times.build(ids, hours=_needed(table, "hours"), days=days)
    if faults := time_faults(times):
        raise table.error(faults)
    return times


def _share(table: Table | None) -> Floats | None:
    if table is None or np.isnan(table.numbers("share")).all():
        return None
    share = _needed(table, "share")
    table.refuse((share < 0) | np.isinf(share), "share", "is {}, and must be finite, 0 or more")
    return share


def describe_trips(demand: Demand, table: Table, groups: Groups, reading: Reading) -> Demand:
    """The rows of a table of trips, with the class, time and demand curve that each states."""
    columns: dict[str, Floats | Ints] = {}
    for split in groups.splits:
        if split.column not in table:
            continue
        if len(split.ids):
            columns[split.attribute] = found = split.positions(table)
            if len(idle := split.ids[np.bincount(found, minlength=len(split.ids)) == 0]):
                reading.note(
                    f"{table.name} has no trips for the {split.noun} {listing(list(idle))}."
                )
        elif len(set(table.coded(split.column)[0])) > 1:
            reading.note(
                f"{table.name}: {table.title(split.column)} was not used, as there is no "
                f"{split.file}. All its trips travel together."
            )
    for name, sign, wanted in (("base_cost", 1, "0 or more"), ("elasticity", -1, "0 or below")):
        if name in table:
            values = columns[name] = table.numbers(name)
            wrong = (sign * values < 0) | np.isinf(values)
            table.refuse(wrong, name, f"is {{}}, and must be finite, {wanted}")
    return demand.replace(**columns) if columns else demand


def share_out(demand: Demand, table: Table, groups: Groups, reading: Reading) -> Demand:
    """Each row once for every class and time, where the table does not say which it is."""
    for split in groups.splits:
        size, share = len(split.ids), split.share
        if split.column in table and share is not None and split.name:
            reading.note(f"{split.name}: share was not used, as {table.name} has {split.column}.")
        if split.column in table or not size or (size == 1 and share is None):
            continue
        if share is None:
            raise InputError(
                f"{table.name} does not say which {split.noun} its trips belong to. Give it a "
                f"{split.column} column, or give {split.name or split.file} a share column, or "
                f"name one matrix or file after each {split.noun}: {listing(list(split.ids))}."
            )
        if not split.name:
            reading.note(f"The new trips were divided by {split.noun} as the old ones were.")
        limits.check_limit(table.name, len(demand) * size, limits.MAX_PAIRS, "pairs in all")
        rows, group = np.divmod(np.arange(len(demand) * size), size)
        volume = demand.volume[rows] * share[group]
        demand = demand.take(rows).replace(volume=volume, **{split.attribute: group})
    return demand


def claim_tolls(table: Table, groups: Groups) -> None:
    """Take the columns of tolls by time of day, whatever else their headers may seem to say."""
    titles = {TOLL_AT.format(time).strip(): time for time in groups.times.ids}
    loose = {key(title): time for title, time in titles.items()}
    for at, title in enumerate(table.header if titles else ()):
        held = [name for name, match in table.columns.items() if match.position == at]
        if time := titles.get(title) or ({*held} <= {"toll"} and loose.get(key(title))):
            if _toll_name(time) in table:
                raise InputError(f"{table.name} has two columns named {title}.")
            table.columns = {n: match for n, match in table.columns.items() if n not in held}
            table.columns[_toll_name(time)] = Match(at)
            if held == ["toll"] and "toll" in table.header:
                table.columns["toll"] = Match(table.header.index("toll"))
        elif not held and re.match(r"(?i)toll[\W_]", title):
            raise InputError(
                f"{table.name}, {table.row_word} {table.header_row or 1}: the column {title} is "
                f"for {groups.splits[1].unknown()}. If it holds no tolls, give it another name."
            )


def _toll_name(time: str) -> str:
    return f"toll at {time}"


def with_group_columns(links: Links, rows: LinkRows, groups: Groups) -> Links:
    """The links with their banned classes and their tolls by time of day."""
    names = list(map(_toll_name, groups.times.ids))
    if any(name in rows for name in names):
        for name in names:
            tolls = rows.table.numbers(name)
            wrong = (tolls < 0) | np.isinf(tolls)
            rows.table.refuse(wrong, name, "is {}, and must be finite, 0 or more")
        links = links.replace(time_toll=np.column_stack([rows.numbers(name) for name in names]))
    if "banned_classes" not in rows and "barred" not in rows:
        return links
    split, cells = groups.splits[0], rows.text("banned_classes", is_id=True) + rows.text("barred")
    banned = cells.copy()
    for cell in dict.fromkeys(cells[cells != ""]):
        ids = [part if part in split.ids else part.strip() for part in cell.split("|")]
        ids = [part for part in ids if part]
        found, has_it = split.find(ids), cells == cell
        if (found < 0).any():
            cause = f"banned_classes has '{ids[found.argmin()][:60]}', {split.unknown()}"
            raise rows.table.error((int(row), cause) for row in rows.row[has_it])
        banned[has_it] = "|".join(dict.fromkeys(split.ids[found]))
    return links.replace(banned_classes=banned)
