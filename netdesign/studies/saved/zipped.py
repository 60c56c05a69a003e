"""A project as one zip file."""

import io
import zipfile
from dataclasses import replace

from netdesign.formats import limits, zip_files
from netdesign.formats.files.sources import check_members, damaged
from netdesign.model import InputError
from netdesign.studies.project import Project
from netdesign.studies.saved.files import INDEX, Writer, read_project

_MOST_BYTES = 2 * 2**30
_MOST_ZIPPED = 2**30  # what the dashboard takes as an upload
_MOST_FILES = 20_000


def project_zip(project: Project) -> bytes:
    files: dict[str, bytes] = {}
    index = Writer(files.__setitem__).index(replace(project, earlier=()))
    files = {INDEX: index} | files
    subject = "The project is too large for a zip that would open again: it"
    limits.check_limit(subject, len(files), _MOST_FILES, "files")
    limits.check_size(subject, sum(map(len, files.values())), _MOST_BYTES)
    content = zip_files(files, quickly=(".npy",))
    if len(content) > _MOST_ZIPPED:
        raise InputError(f"{subject} has more than the {_MOST_ZIPPED >> 20:,} MB of an upload.")
    return content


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
