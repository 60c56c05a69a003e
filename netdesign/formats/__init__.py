"""Reading and writing networks, trips and results. docs/formats.md describes the files."""

from netdesign.formats.files.sources import File, sample_names
from netdesign.formats.findings import Finding, find_faults
from netdesign.formats.options import ColumnError, Reading, ReadOptions
from netdesign.formats.reader import examine, network_from_files, read_network
from netdesign.formats.writers.exports import (
    links_geojson,
    network_exports,
    table_csv,
    workbook,
    zip_files,
)
from netdesign.formats.writers.gmns import gmns_files
from netdesign.formats.writers.omx import trips_omx
from netdesign.formats.writers.own_format import network_files, write_files, write_tables
from netdesign.formats.writers.template import template_workbook
from netdesign.formats.writers.tntp import tntp_files

__all__ = [
    "ColumnError",
    "File",
    "Finding",
    "ReadOptions",
    "Reading",
    "examine",
    "find_faults",
    "gmns_files",
    "links_geojson",
    "network_exports",
    "network_files",
    "network_from_files",
    "read_network",
    "sample_names",
    "table_csv",
    "template_workbook",
    "tntp_files",
    "trips_omx",
    "workbook",
    "write_files",
    "write_tables",
    "zip_files",
]
