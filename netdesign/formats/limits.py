"""The sizes past which input is refused. Each is checked before the work that it guards."""

from netdesign.model.errors import InputError

MAX_LINKS = 1_000_000  # rows of a link or node table
MAX_PAIRS = 10_000_000
MAX_BYTES = 400 * 2**20  # all the files of one network, unpacked
MAX_WORKBOOK_BYTES = 250 * 2**20  # one workbook, unpacked
MAX_CELLS = 50_000_000  # one table or matrix
MAX_COLUMNS = 10_000
MAX_FILES = 200


def check_limit(subject: str, count: int, limit: int, things: str) -> None:
    """Raise InputError if a count is past its limit."""
    if count > limit:
        raise InputError(f"{subject} has {count:,} {things}; the limit is {limit:,}.")


def check_size(subject: str, size: int, limit: int) -> None:
    """Raise InputError if a size in bytes is past its limit."""
    if size > limit:
        raise InputError(
            f"{subject} comes to {size / 2**20:,.0f} MB unpacked; "
            f"the limit is {limit / 2**20:,.0f} MB."
        )
