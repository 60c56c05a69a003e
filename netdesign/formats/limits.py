"""The sizes past which input is refused. Each is checked before the work that it guards."""

from netdesign.model.errors import InputError

MAX_LINKS = 1_000_000  # rows of a link or node table
MAX_PAIRS = 10_000_000
MAX_TURNS = 5_000_000
MAX_GROUPS = 100  # classes, and times of day
MAX_BYTES = 400 * 2**20  # all the files that are opened, unpacked
MAX_WORKBOOK_BYTES = 250 * 2**20  # one workbook, unpacked
MAX_CELLS = 50_000_000  # one table or matrix
MAX_CHUNKS = 250_000  # the pieces in which one matrix is stored
MAX_COLUMNS = 10_000
MAX_FILES = 200  # that are opened
MAX_LISTED = 10_000  # the files of a folder or zip
MAX_LINE = 2**22  # characters
MAX_PACKING = 100  # how many times over a member of more than LARGE_MEMBER bytes may be packed
LARGE_MEMBER = 128 * 2**20


def check_limit(subject: str, count: int, limit: int, things: str) -> None:
    """Raise InputError if a count is past its limit."""
    if count > limit:
        raise InputError(f"{subject} has {count:,} {things}; the limit is {limit:,}.")


def check_row(name: str, length: int) -> None:
    """Raise InputError for a row of more than MAX_LINE characters."""
    if length > MAX_LINE:
        raise InputError(f"{name} has too long a row; the limit is {MAX_LINE:,} characters.")


def check_lines(name: str, text: str) -> None:
    """Raise InputError if any line is too long."""
    start = 0
    while (end := start + MAX_LINE + 1) <= len(text):
        start = max(text.rfind(mark, start, end) for mark in "\n\r") + 1
        check_row(name, 0 if start else MAX_LINE + 1)


def check_json(name: str, text: str) -> None:
    """Raise InputError for JSON that would take far more memory parsed than it does as text."""
    check_limit(name, text.count("{"), 4 * MAX_LINKS, "objects")
    check_limit(name, text.count("["), 10 * MAX_LINKS, "points")
    check_limit(name, text.count(","), MAX_CELLS, "values")


def check_size(subject: str, size: int, limit: int) -> None:
    """Raise InputError if a size in bytes is past its limit."""
    if size > limit:
        raise InputError(
            f"{subject} comes to {size / 2**20:,.0f} MB unpacked; "
            f"the limit is {limit / 2**20:,.0f} MB."
        )
