"""Bytes to text, whatever the encoding."""

import codecs
import json
import re
from typing import Any

from netdesign.formats import limits
from netdesign.formats.files.code_pages import CODE_PAGES, likeliest_code_page
from netdesign.formats.files.sources import File
from netdesign.formats.options import Reading
from netdesign.model.errors import InputError

_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 and not even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and not odd.count(0):
        return "utf-16-be"
    return None


def is_text(data: bytes) -> bool:
    start = data[:4096].rstrip(b"\0")
    return _marked_encoding(data) is not None or len(_CONTROL.findall(start)) <= 1 + len(start) / 50


def start_of(file: File, size: int = 4096) -> str:
    """The text of a file's first bytes, good enough to tell its format; "" if it is not text."""
    if not is_text(file.data):
        return ""
    text = file.data[:size].decode(_marked_encoding(file.data) or "utf-8", errors="replace")
    return text.lstrip("\ufeff").replace("\0", "").replace("\r\n", "\n").replace("\r", "\n")


def is_json(file: File) -> bool:
    return start_of(file).lstrip().startswith("{")


def decode_json(file: File, reading: Reading) -> Any:
    text = decode(file, reading)
    limits.check_json(file.name, text)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{file.name}, row {error.lineno}: this is not valid JSON.") from None
    except (ValueError, RecursionError):
        raise InputError(f"{file.name} has too long a number, or is nested too deeply.") from None


def decode_rows(file: File, reading: Reading) -> str:
    """The text of a file that is read row by row."""
    text = decode(file, reading)
    limits.check_lines(file.name, text)
    return text


def decode(file: File, reading: Reading, declared: str | None = None) -> str:
    """A file's text. An old code page leaves no mark, so reading one is noted as a guess."""
    stated = _marked_encoding(file.data) or reading.options.encoding or declared
    if file.name.endswith("json"):
        stated = _marked_encoding(file.data)
    elif reading.options.encoding:
        reading.settle("encoding", stated, "")
    try:
        text = file.data.decode(stated or "utf-8")
    except LookupError:
        raise InputError(f"'{stated}' is not a known text encoding.") from None
    except UnicodeError as error:
        if stated:
            row = file.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"{file.name}, row {row}: the text is not valid {stated}.") from None
        text = file.data.decode(guess_encoding(file, reading), errors="replace")
    return text.lstrip("\ufeff").replace("\0", "").rstrip("\x1a")


def guess_encoding(file: File, reading: Reading) -> str:
    """For bytes that are not UTF-8: UTF-8 if most special characters are sound, or a code page."""
    text = file.data.decode(errors="replace")
    broken = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", errors="ignore")) > 2 * broken:
        row = text.count("\n", 0, text.index("\ufffd")) + 1
        reading.note(f"{file.name}, row {row}: a byte that is not UTF-8 was replaced by \ufffd.")
        return "utf-8"
    page = likeliest_code_page(file.data)
    reading.note(
        f"{file.name} is not UTF-8, and was read as {CODE_PAGES[page]} ({page}), which is a guess. "
        "If names look wrong, choose another encoding."
    )
    return reading.settle("encoding", page, "a guess")
