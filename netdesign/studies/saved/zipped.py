"""A project as one zip file."""

import io
import zipfile
from dataclasses import replace

from netdesign.formats import limits, zip_files
from netdesign.formats.files.sources import check_members, damaged
from netdesign.studies.project import Project
from netdesign.studies.saved.files import INDEX, Writer, read_project

_MOST_BYTES = 2 * 2**30
_MOST_FILES = 20_000


def project_zip(project: Project) -> bytes:
    files: dict[str, bytes] = {}
    index = Writer(files.__setitem__).index(replace(project, earlier=()))
    return zip_files({INDEX: index} | files)


def is_project(content: bytes) -> bool:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return INDEX in archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return False


def open_project_zip(content: bytes, name: str) -> Project:
    with damaged(name, "a zip archive"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        limits.check_limit(name, len(members), _MOST_FILES, "files")
        limits.check_size(name, sum(member.file_size for member in members), _MOST_BYTES)
        check_members(name, members)
        files = {member.filename: archive.read(member) for member in members}
    return read_project(files.__getitem__, name)
