"""The terminal. Users' text reaches it as text, and never as a command to it."""

import io
import re
import sys
from typing import Any, TextIO

from rich.console import Console
from rich.text import Text

from netdesign.compiling import COMPILING, FIRST_TIME

# Control characters but tab and new line, and those that break a line or turn its direction.
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_COLOUR = re.compile("\x1b\\[[0-9;]*m")


def printable(text: str) -> str:
    """With each control character spelled out, as \\x1b."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text.replace("\r\n", "\n"))


class _Guarded:
    """A stream for what others write: usage errors, warnings, the server's log, tracebacks."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        self.stream.write(printable(_COLOUR.sub("", text)))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


def guard_streams() -> None:
    """For the rest of the process, so that it covers a last traceback too."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a Windows pipe cannot take every name
    if not isinstance(sys.stderr, _Guarded):
        sys.stderr = _Guarded(sys.stderr)


class _Console(Console):
    def render_str(self, text: str, **how: Any) -> Text:
        return super().render_str(printable(text), **how)


def console(*, errors: bool = False) -> Console:
    """A console that takes every string as plain text. Only its own styles reach the terminal."""
    stream = sys.stderr if errors else sys.stdout
    stream = stream.stream if isinstance(stream, _Guarded) else stream
    width = None if stream.isatty() else 120
    return _Console(file=stream, width=width, markup=False, emoji=False, highlight=False)


def say(message: str) -> None:
    """One message on standard error."""
    console(errors=True).print(message, soft_wrap=True)


def announce_compiling() -> None:
    """If a kernel proves to be missing, say so, and have them all compiled on every core."""
    COMPILING.on_first = lambda: say(FIRST_TIME)
    COMPILING.allow_workers(whole=True)
