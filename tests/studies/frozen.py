"""What each release saved, with the values that it held. Never write these files again.

Version 2 was saved from the pages, on invented networks. Its workspace is a study area, with five
projects put aside. Its project is the latest of those, which has the full model and every edit.
`region` is the study area alone, stored as a large one is: with trips and arrays in NumPy files.
"""

import gzip
import json
import zipfile
from functools import cache
from pathlib import Path

from netdesign import read_network
from netdesign.dashboard.state.store import Store
from netdesign.studies.saved import open_project_zip

VERSIONS = (1, 2)
PROJECTS = (("project", 1), ("project", 2), ("region", 2))
VISITOR = "visitor"


def path(name, version, suffix="zip"):
    return Path(__file__).with_name(f"{name}-v{version}.{suffix}")


@cache
def values(version):
    return json.loads(gzip.decompress(path("values", version, "json.gz").read_bytes()))


def project(name, version):
    return open_project_zip(path(name, version).read_bytes(), name)


def unpack(name, version, folder):
    with zipfile.ZipFile(path(name, version)) as archive:
        archive.extractall(folder)


def server(folder):
    return Store(folder, lambda: read_network("braess"))


def workspace(version, folder):
    """The visitor's project, as a server in this folder opens it."""
    unpack("workspace", version, folder)
    return server(folder).workspace(VISITOR).project
