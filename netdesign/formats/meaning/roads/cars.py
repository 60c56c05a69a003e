"""Which links are open to cars, by their uses, their access column or their type."""

import re

import numpy as np

from netdesign.formats.files.table import Table
from netdesign.formats.meaning.columns import key
from netdesign.formats.meaning.sides import SIDES
from netdesign.formats.options import Reading, counted
from netdesign.model.arrays import Bools
from netdesign.model.errors import listing

CARS = (
    "auto autos automobile car cars all any sov drive driving da vehicle veh motor motorcar "
    "motorized motorised motor_vehicle passenger private pkw kfz voiture c"
)
SHARED_CARS = "hov hov2 hov3 sr2 sr3 carpool"
_OTHERS = (
    "walk walking foot ped pedestrian bike biking bicycle cycle bus brt coach tram rail lrt train "
    "metro subway ferry transit pt truck trucks trk hgv lorry lkw freight taxi emergency none"
)
_ACCESS = {
    **dict.fromkeys(["1", "true", "t", "yes", "y", "designated", "permissive", "destination"], 1.0),
    **dict.fromkeys(["0", "false", "f", "no", "n", "private", "agricultural", "forestry"], 0.0),
    **dict.fromkeys(["delivery", "customers", "permit", "emergency"], 0.0),
    "": np.nan,
}
NO_ROADS = (
    "footway",
    "cycleway",
    "bridleway",
    "steps",
    "pedestrian",
    "busway",
    "railway",
    "platform",
)
_MOST_LETTERS = 8  # with more than these in all, cells are words and not a letter for each mode


def open_to_cars(table: Table, reading: Reading, *, exact: bool) -> tuple[Bools, Bools]:
    """For each row, whether cars may go along it and against it. `exact` trusts any link type."""
    sides, causes = [], {}
    for side in SIDES:
        allowed = np.ones(len(table), dtype=bool)
        for name, read in (("allowed_uses", by_uses), ("car_access", _by_access)):
            if (column := name + side if name + side in table else name) in table:
                allowed &= (verdict := read(table, column, reading))
                causes[table.title(column)] = not verdict.all()
        sides.append(allowed)
    if not causes and not exact:
        sides = [_by_type(table)] * 2
        causes[table.title("link_type")] = True
    if len(shut := np.flatnonzero(~(sides[0] | sides[1]))):
        titles = " and ".join(title for title, is_cause in causes.items() if is_cause)
        reading.note(
            f"{table.name}: {counted(len(shut), 'link')} not open to cars left out "
            f"(by {titles}; the first is {table.row_word} {table.rows[shut[0]]})."
        )
    return sides[0], sides[1]


def _by_access(table: Table, column: str, reading: Reading) -> Bools:
    return table.words(column, _ACCESS, "yes or no (1 or 0)") != 0


def _by_type(table: Table) -> Bools:
    is_osm = key(table.title("link_type")) in ("highway", "fclass")
    barred = [*NO_ROADS] + ["path", "corridor"] * is_osm
    labels, codes = table.coded("link_type")
    return np.array([label.casefold() not in barred for label in labels], dtype=bool)[codes]


def by_uses(table: Table, column: str, reading: Reading) -> Bools:
    """A blank allows everything, except in Visum. Otherwise one of the uses must be a car's."""
    labels, codes = table.coded(column)
    title, chosen = table.title(column), reading.options.car_uses
    uses = [set(re.findall(r"\w+", label.casefold())) for label in labels]
    named = {use.casefold() for use in re.findall(r"\w+", chosen or "")}
    known = {*f"{CARS} {SHARED_CARS} {_OTHERS}".split()}
    by_letter = _are_letters(labels, known - {"c"}, is_usual=key(title) == "modes")
    if by_letter and all(len(use) == 1 for use in named):
        uses = [set(label) for label in labels]  # b and B can be two modes
        named = set(re.findall(r"\w", chosen or ""))
    present = set().union(*uses)
    if chosen is not None:
        cars = named | {"all"}
    elif by_letter:
        cars = next(({use} for use in "cCaA" if use in present), present)
    else:
        cars = {*f"{CARS} {SHARED_CARS}".split()}
        cars = cars if cars & present else present - known
    if present:
        reading.settle("car_uses", ",".join(sorted(cars & present)), f"by the column {title}")
    if chosen is None and present != {"c"}:
        _note_guesses(f"{table.name}, column {title}", uses, cars, known, by_letter, reading)
    blank = "tsysset" not in key(title)
    return np.array([bool(own & cars) if own else blank for own in uses], dtype=bool)[codes]


def _are_letters(labels: list[str], words: set[str], *, is_usual: bool) -> bool:
    """Whether each cell is a string of one letter a mode, as in AequilibraE and Emme."""
    given = [label for label in labels if label]
    known = [label for label in given if label.casefold() in words]
    if known == given or any(len(label) > 2 for label in known) or not all(map(str.isalpha, given)):
        return False
    letters = set("".join(given))
    is_set = all(len(set(label)) == len(label) for label in given)
    return is_set and (is_usual or ("c" in letters and len(letters) <= _MOST_LETTERS))


def _note_guesses(
    place: str,
    uses: list[set[str]],
    cars: set[str],
    known: set[str],
    by_letter: bool,
    reading: Reading,
) -> None:
    remedy = "If that is wrong, say which uses are cars (--car-uses)."
    taken = cars & set().union(*uses)
    if guessed := sorted(taken if by_letter else taken - known):
        reading.note(f"{place}: {listing(guessed)} taken to mean cars. {remedy}")
    shut = set().union(*(own for own in uses if not own & cars))
    if not by_letter and (unknown := sorted(shut - known)):
        reading.note(f"{place}: {listing(unknown)} not known, and taken to exclude cars. {remedy}")
    if any(own & cars and own & cars <= {*SHARED_CARS.split()} for own in uses):
        reading.note(f"{place}: links for car pools only were opened to all cars. {remedy}")
