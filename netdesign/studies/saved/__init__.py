"""A project on disk: what is stored, how, and how earlier versions are brought up to date."""

from netdesign.studies.saved.files import INDEX, Writer, read_project
from netdesign.studies.saved.zipped import is_project, open_project_zip, project_zip

__all__ = ["INDEX", "Writer", "is_project", "open_project_zip", "project_zip", "read_project"]
