"""Reading and writing networks, trips and results. docs/formats.md describes the files."""

from netdesign.formats.options import ColumnError, Reading, ReadOptions
from netdesign.formats.reader import examine, network_from_files, read_network
from netdesign.formats.sources import File, sample_names
from netdesign.formats.tables import network_files, write_files, write_tables

__all__ = [
    "ColumnError",
    "File",
    "ReadOptions",
    "Reading",
    "examine",
    "network_files",
    "network_from_files",
    "read_network",
    "sample_names",
    "write_files",
    "write_tables",
]
