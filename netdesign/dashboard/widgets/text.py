"""Users' text in places where Streamlit reads Markdown."""

import re
from collections.abc import Iterable

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Emoji codes, web addresses and arrows are found after escapes are read, so break them up.
_STILL_READ = re.compile(r":(?=\S)|@(?=\w)|(?<=www)\.|[-<>](?=[-=>])", re.IGNORECASE)
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=%|min|veh)")


def literal(text: object) -> str:
    """Markdown that shows exactly this text. Pass every name, id and error message through it."""
    broken = _STILL_READ.sub("\\g<0>\u2060", str(text))
    return _PUNCTUATION.sub(r"\\\g<0>", broken).replace("\n", "  \n")


def unbroken(text: str) -> str:
    """Text in which no line ends between a number and its unit."""
    return _BEFORE_UNIT.sub("\u00a0", text)


def without_flags(message: str) -> str:
    """A message without its hints for the command line, for which the page has controls."""
    return re.sub(r" \(--[^()]*\)", "", message)


def bullets(notes: Iterable[str]) -> str:
    """Notes as a Markdown list."""
    return "\n".join(f"- {literal(without_flags(note))}" for note in notes)
