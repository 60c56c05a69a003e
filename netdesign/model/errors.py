"""The errors that bad input raises."""

from collections.abc import Sequence


class InputError(ValueError):
    """The input cannot be used. The message names the cause and, where known, the file and row."""


class NoRouteError(InputError):
    """Some trips have no route. `pairs` holds their positions in the network's demand."""

    def __init__(self, message: str, pairs: Sequence[int] = ()) -> None:
        super().__init__(message)
        self.pairs = tuple(pairs)


class OverCapacityError(InputError):
    """Links whose delay has a pole at capacity cannot carry the trips."""


def listing(items: Sequence[str], *, most: int = 5, separator: str = ", ") -> str:
    """Join the first few items for a message, and count the rest."""
    shown = separator.join(items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"
