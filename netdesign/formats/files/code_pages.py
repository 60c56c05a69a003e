"""Guessing the code page of text that is not UTF-8.

A table is mostly digits, and its names are few and short, which misleads a detector of prose. So
only the words with special bytes are judged, and a code page must make ordinary letters of them
before the detector is asked to choose among those that do.
"""

import re
from itertools import islice

_WESTERN = "cp1252"
# In the order that settles a tie.
CODE_PAGES = {
    _WESTERN: "Western European",
    "cp949": "Korean",
    "gb18030": "Simplified Chinese",
    "cp932": "Japanese",
    "cp950": "Traditional Chinese",
    "euc_jp": "Japanese",
    "cp1251": "Cyrillic",
    "koi8_r": "Cyrillic",
    "cp866": "Cyrillic",
}
# Each national standard keeps its everyday characters together: the standard, and their codes.
_EVERYDAY = {
    "cp949": ("cp949", rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]"),
    "gb18030": ("gb2312", rb"[\xa1\xa3\xb0-\xd7]."),
    "cp932": ("shift_jis", rb"[\x81-\x83\x88-\x98]."),
    "cp950": ("big5", rb"[\xa1\xa4-\xc5]."),
    "euc_jp": ("euc_jp", rb"[\xa1\xa3-\xa5\xb0-\xcf]."),
}
_SMALL, _CAPITAL = "[а-яёіїєґў]", "[А-ЯЁІЇЄҐЎ]"
_CYRILLIC_WORD = re.compile(f"{_CAPITAL}?{_SMALL}+|{_CAPITAL}+|[№«»–—]")
_WORD = re.compile(rb"[A-Za-z]{0,30}[\x80-\xff][\x40-\x7e\x80-\xff]{0,200}")
_SPECIAL = re.compile(rb"[\x80-\xff]")
_MOST_WORDS, _MOST_BYTES = 2000, 2**21
_ENOUGH = 0.8  # of the characters must be ordinary
_AS_GOOD = 0.03


def likeliest_code_page(data: bytes) -> str:
    """One of CODE_PAGES."""
    words = _special_words(data)
    if _looks_western(words):
        return _WESTERN
    sample = b" ".join(words)
    shares = {page: _ordinary_share(sample, page) for page in CODE_PAGES if page != _WESTERN}
    least = max(_ENOUGH, max(shares.values()) - _AS_GOOD)
    pages = [page for page, share in shares.items() if share >= least]
    if len(pages) < 2:
        return pages[0] if pages else _WESTERN
    return min(pages, key=lambda page: _doubt(sample, page))


def _special_words(data: bytes) -> list[bytes]:
    start = max(first.start() - 30, 0) if (first := _SPECIAL.search(data)) else 0
    found = _WORD.finditer(data, start, start + _MOST_BYTES)
    return list(dict.fromkeys(word[0] for word in islice(found, _MOST_WORDS)))


def _looks_western(words: list[bytes]) -> bool:
    """Western words have an accent here and there. Other scripts have special bytes throughout."""
    special = [len(_SPECIAL.findall(word)) for word in words]
    foreign = [
        count
        for count, word in zip(special, words, strict=True)
        if re.search(rb"[\x80-\xff]{4}|([\x81-\x9f\xa4-\xbe].){2}", word)
    ]
    return sum(foreign) <= 0.4 * sum(special)


def _ordinary_share(sample: bytes, page: str) -> float:
    """The share of the special characters that are a language's everyday ones, used as usual."""
    text = sample.decode(page, errors="replace")
    special = [letter for letter in text if not letter.isascii()]
    if page in _EVERYDAY:
        standard, codes = _EVERYDAY[page]
        usual = (letter for letter in special if not _is_odd_syllable(letter))
        coded = (letter.encode(standard, errors="ignore") for letter in usual)
        return sum(bool(re.fullmatch(codes, code)) for code in coded) / len(special)
    words = re.findall(r"[^\x00-\x7f«»№]+|[«»№]", text)
    return sum(len(word) for word in words if _CYRILLIC_WORD.fullmatch(word)) / len(special)


def _is_odd_syllable(letter: str) -> bool:
    """Korean syllables with a doubled start or a rare end are what Chinese turns into."""
    start, rest = divmod(ord(letter) - ord("가"), 21 * 28)
    is_usual = start not in (1, 4, 8, 10, 13) and rest % 28 in (0, 1, 4, 8, 16, 17, 19, 21)
    return 0 <= start < 19 and not is_usual


def _doubt(sample: bytes, page: str) -> tuple[float, float]:
    from charset_normalizer import from_bytes

    if len(re.findall("[ぁ-ヺ]", sample.decode(page, errors="replace"))) > len(sample) / 8:
        return -1.0, 0.0  # kana, which only Japanese has
    match = from_bytes(sample, cp_isolation=[page], threshold=1.0).best()
    return (1.0, 0.0) if match is None else (round(match.chaos, 1), -match.coherence)
