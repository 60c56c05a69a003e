"""Lists and commands as text that sh, cmd.exe and PowerShell all pass on unchanged."""

import re
from collections.abc import Iterable
from urllib.parse import quote, unquote

ESCAPED = "--escaped"  # as the first argument: in the others, ~22 is the byte 0x22

_BARE = re.compile(r"(--)?[A-Za-z0-9][A-Za-z0-9_.=+-]*")
# What a shell reads even between double quotes, and what click expands on Windows.
_SPECIAL = re.compile(r'["$`%!\\*?“”„]|^~')


def joined(items: Iterable[str]) -> str:
    """Items with commas between them, in double quotes where one holds a separator itself."""
    return ",".join(
        '"' + item.replace('"', '""') + '"' if re.search('[,;"\n]', item) else item
        for item in items
    )


def split(text: str, between_rows: str = "") -> list[list[str]]:
    """Rows of items, as `joined` writes each. A new line counts as a comma."""
    rows: list[list[str]] = [[]]
    item = f'(?:"((?:[^"]|"")*)")?([^,\n{between_rows}]*)(.?)'
    for quoted, rest, end in re.findall(item, text, re.DOTALL):
        if value := (quoted.replace('""', '"') + rest).strip():
            rows[-1].append(value)
        if end and end == between_rows:
            rows.append([])
    return rows


def _is_special(text: str) -> bool:
    return bool(_SPECIAL.search(text)) or not text.isprintable()


def _escape(word: str) -> str:
    """The three shells share no way to quote a special character, so netdesign has its own."""
    return "".join(
        quote(letter).replace("~", "%7E").replace("%", "~") if _is_special(letter) else letter
        for letter in word
    )


def unescaped(word: str) -> str:
    return re.sub("(~[0-9A-F]{2})+", lambda found: unquote(found[0].replace("~", "%")), word)


def command_line(words: list[str]) -> str:
    """The netdesign command with these arguments, none of which may be empty."""
    if any(map(_is_special, words)):
        words = [ESCAPED, *map(_escape, words)]
    return " ".join(["netdesign", *(w if _BARE.fullmatch(w) else f'"{w}"' for w in words)])
