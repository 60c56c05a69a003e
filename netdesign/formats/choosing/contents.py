"""The tables that make up one network, and an account of all that was passed over."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any

from netdesign.formats.choosing import names
from netdesign.formats.choosing.choice import NEEDED, Candidate, Choice
from netdesign.formats.choosing.kinds import check_columns, missing_columns, role
from netdesign.formats.choosing.shelf import Opened, Shelf
from netdesign.formats.files.sources import Source
from netdesign.formats.files.table import Table, as_text
from netdesign.formats.meaning.columns import FIELDS, match_columns
from netdesign.formats.meaning.traffic.trip_tables import named_trips, several
from netdesign.formats.meaning.traffic.uses import sort_trips
from netdesign.formats.options import ColumnError, Reading, TableReport
from netdesign.formats.readers import manifest
from netdesign.formats.readers.known import FORMATS
from netdesign.formats.readers.matrix import matrix_as_list
from netdesign.model.errors import InputError, listing

_MOST_LISTED = 20


@dataclass
class Contents:
    """At most one table of each kind, and the manifest's entries."""

    tables: dict[str, Table] = field(default_factory=dict)
    settings: list[Table] = field(default_factory=list)  # the one kind of which there are several
    manifest: dict[str, Any] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)  # files of no known format


def open_sources(given: Sequence[Source], reading: Reading) -> Contents:
    """The best table of each kind in the sources, with its columns told."""
    shelf = Shelf(given, reading.options)
    choice, contents = Choice(shelf), Contents()
    chosen = {"links": choice.best("links")}
    choice.links = next(iter(chosen["links"]), None)
    chosen["demand"] = [] if reading.options.matrix else choice.best("demand")
    chosen |= {kind: choice.best(kind) for kind in FIELDS if kind not in chosen}
    named = named_trips(choice, chosen, reading)
    chosen["demand"] = named or chosen["demand"] or _likeliest_trips(choice, reading)
    described = _manifest(choice)
    used = [candidate for best in chosen.values() for candidate in best]
    for file in [*(candidate.file for candidate in used), *described]:
        reading.adopt(file.reading)
    _report(shelf, chosen, described, reading)
    is_broken = not chosen["links"] and any(file.error for file in shelf.opened.values())
    if not is_broken and all(candidate.table is not None for candidate in used):
        _check_corrections(shelf, reading)
    for file in described:
        if file.error:
            raise file.error
        contents.manifest = file.manifest or {}
    for kind in NEEDED:
        if not chosen[kind] and (doubt := _doubt(choice, kind, reading)):
            raise doubt
    for kind, best in chosen.items():
        tables = []
        with reading.optional(kind) if kind == "counts" else nullcontext():
            taken = best if best is named else _only(kind, best, reading)
            tables = [_table(candidate, reading) for candidate in taken]
        if kind == "demand":
            trips = tables
        if kind == "settings":
            contents.settings = tables
        elif tables:
            contents.tables[kind] = tables[0]
    if trips:
        contents.tables |= sort_trips(trips, contents.tables, reading)
    contents.unread = [file.entry.name for file in shelf.opened.values() if _is_unread(file)]
    return contents


def open_counts(given: Sequence[Source], reading: Reading) -> Table:
    """The one table in files that were given as counts, whatever their names."""
    shelf = Shelf(given, reading.options)
    files = [shelf.open(entry) for entry in shelf.entries]
    tables = [table for file in files for table in file.tables]
    for table in tables:
        table.kind, table.columns = "counts", match_columns(table.header, "counts")
    if len(found := [table for table in tables if "count" in table]) == 1:
        return found[0]
    if found:
        raise InputError(f"{listing([table.name for table in found])} hold counts. Give only one.")
    has = f" {tables[0].name} has {listing(tables[0].header, most=20)}." if tables else ""
    error = InputError(f"No table has a column named count.{has}")
    raise next((file.error for file in files if file.error), error)


def _likeliest_trips(choice: Choice, reading: Reading) -> list[Candidate]:
    best, wanted = choice.best("demand"), reading.options.matrix
    if wanted and len(best) == 1 and best[0].table is not None:
        raise InputError(f"There is no matrix named '{wanted}'. The trips are in {best[0].name}.")
    return best


def _manifest(choice: Choice) -> list[Opened]:
    """The nearest manifest, if there is one."""
    for group in choice.groups("manifest"):
        for entry in sorted(group, key=lambda entry: entry.base != manifest.NAME):
            if entry.suffix == ".json" or entry in choice.shelf.opened:
                file = choice.shelf.open(entry)
                is_faulty = file.error and not file.is_empty and entry.base == manifest.NAME
                if file.manifest is not None or is_faulty:
                    return [file]
    return []


def _only(kind: str, best: list[Candidate], reading: Reading) -> list[Candidate]:
    """The chosen tables of a kind. If several are equally good, the planner is asked."""
    rivals = [candidate.name for candidate in best]
    if len(best) < 2 or kind == "settings":
        return best
    if kind == "demand":
        raise InputError(several(rivals))
    subject = f"Both {' and '.join(rivals)}" if len(rivals) == 2 else listing(rivals)
    raise ColumnError(
        f"{subject} hold {kind}. Give only one, or say which (--tables '{rivals[0]}={kind}')."
    )


def _table(candidate: Candidate, reading: Reading) -> Table:
    if (table := candidate.table) is None:
        raise candidate.file.error or InputError(f"{candidate.name} cannot be read.")
    if table.kind == "matrix":
        return matrix_as_list(table, reading)
    check_columns(table, reading)
    return table


def _is_unread(file: Opened) -> bool:
    return not (file.tables or file.error) and file.manifest is None


def _report(
    shelf: Shelf, chosen: dict[str, list[Candidate]], described: list[Opened], reading: Reading
) -> None:
    """List every table and file, and note each that was passed over."""
    used = {candidate.table for best in chosen.values() for candidate in best}
    others, passed, trips = [], [], []
    for entry in dict.fromkeys([*shelf.listed, *shelf.entries]):
        file = shelf.opened.get(entry)
        if shelf.is_companion(entry) or file in described:
            continue
        if file is None or not file.tables:
            kind = "" if names.is_results(entry.name) else names.kind_of_name(entry.name)
            if entry.is_deep and file is None:
                others.append(entry.name.partition("/")[0] + "/")
            elif names.is_document(entry.name) or (file and _is_unread(file)):
                others.append(entry.name)
            else:
                reading.tables.append(TableReport(entry.name, "ignore", 0, (), {}, (), False, kind))
                trips += [entry.name] * (kind == "demand" and entry in shelf.entries)
                passed += [entry.name] * (file is None)
            if file and file.error and entry.name not in others:
                reading.note(f"Passed over: {file.error}")
        for table in file.tables if file else ():
            is_used = table in used or not table.kind
            reading.tables.append(_table_report(table, is_used))
            if role(table.kind) == "demand" and (is_used or not names.is_results(table.name)):
                trips.append(table.name)
            if table.kind == "flows":
                reading.note(f"{table.name} holds link flows, which are results, and was not used.")
            elif table not in used and not table.name.casefold().endswith("read me"):
                passed.append(table.name)
    if passed:
        verb = "was" if len(passed) == 1 else "were"
        taken = [candidate.name for kind in NEEDED for candidate in chosen[kind]]
        joined = " and ".join(taken) if len(taken) < 3 else listing(taken, most=_MOST_LISTED)
        source = f" The network is from {joined}." if chosen["links"] else ""
        reading.note(f"{listing(passed, most=_MOST_LISTED)} {verb} not used.{source}")
    if others := list(dict.fromkeys(others)):
        reading.note(f"Not read: {listing(others, most=_MOST_LISTED)}.")
    if len(trips) > 1:
        reading.matrices += [name for name in trips if name not in reading.matrices]
        if len(chosen["demand"]) == 1 and "matrix" not in reading.settings:
            reading.settle("matrix", chosen["demand"][0].name, "the likeliest name")


def _table_report(table: Table, is_used: bool) -> TableReport:
    first_rows = zip(*(column[:5].to_pylist() for column in table.cells), strict=True)
    return TableReport(
        name=table.name,
        kind=table.kind if is_used else "ignore",
        rows=len(table),
        header=tuple(table.header),
        columns={name: table.title(name) for name in table.columns if is_used},
        preview=tuple(tuple(map(as_text, row)) for row in first_rows),
        fixed=table.fixed,
        holds=role(table.kind),
    )


def _check_corrections(shelf: Shelf, reading: Reading) -> None:
    """Refuse a correction that points at nothing, as it would otherwise be lost in silence."""
    tables, options = reading.tables, reading.options
    known = list(dict.fromkeys([t.name for t in tables] + [e.name for e in shelf.listed]))
    shut = [entry for entry in shelf.listed if not shelf.opened.get(entry)]
    for name in options.tables.keys() - set(known):
        if not any(entry.holds(name) for entry in shut):
            raise ColumnError(f"There is no table named '{name}'. There are {listing(known)}.")
    titles = {title.casefold() for t in tables if t.kind != "ignore" for title in t.header}
    for name, title in options.columns.items():
        if title and title.casefold() not in titles:
            raise ColumnError(f"No table has a column '{title}' to take as {name}.")


def _doubt(choice: Choice, kind: str, reading: Reading) -> InputError | None:
    """The fault of a file, or the unknown columns of a table, that may hold the missing kind."""
    for entry in (entry for group in choice.groups(kind) for entry in group):
        file = choice.shelf.opened.get(entry)
        is_alone = len(choice.shelf.entries) == 1
        if file is None or (not is_alone and any(choice.doubts(entry))):
            continue
        is_meant = kind == "links" or not entry.is_found
        is_meant |= file.is_foreign and names.fit(entry.name, kind) < names.UNHINTED
        if file.error and (is_meant or file.reading.matrices) and (is_alone or not file.is_empty):
            reading.adopt(file.reading)
            return file.error
        for table in file.tables if is_meant else ():
            if not table.kind and len(table.header) > 1:
                needed = missing_columns(kind, set())
                return ColumnError(
                    f"No table of {kind} was recognised. {table.name} has the columns "
                    f"{listing(table.header, most=20)}. If it is the one, say which columns are "
                    f"{', '.join(needed)} (--columns {needed[0]}=HEADER)."
                )
    return None


def no_links_error(contents: Contents) -> InputError:
    """Why there is no link table."""
    found = [f"{table.name} holds {kind}" for kind, table in contents.tables.items()]
    found += [f"{name} is of no known format" for name in contents.unread]
    formats = ", ".join(dict.fromkeys(known.name for known in FORMATS if known.name))
    return InputError(
        f"There is no table of links{': ' if found else ''}{listing(found)}. "
        f"The formats that can be read are {formats}."
    )
