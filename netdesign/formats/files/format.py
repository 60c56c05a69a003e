"""What a reader offers. `readers/known.py` lists them all."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from netdesign.formats.files.sources import File
from netdesign.formats.files.table import Table
from netdesign.formats.options import Reading

# The file of the same name with another ending, such as ".dbf", if it was given.
Beside = Callable[[str], File | None]


class Format(NamedTuple):
    """A file format.

    `recognises` looks only at a file's name and its start, and never fails. `read` gives the
    tables, or none if the file is of no use, and raises InputError for a fault.
    """

    name: str  # "" keeps it out of the list of formats in messages
    recognises: Callable[[File], bool]
    read: Callable[[File, Beside, Reading], Iterable[Table]]
