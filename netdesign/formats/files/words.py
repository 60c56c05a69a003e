"""Text as one long column of words, for the matrix formats that have millions of them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netdesign.formats import limits
from netdesign.model.arrays import Bools, Floats, Ints
from netdesign.model.errors import InputError

_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"


@dataclass(frozen=True, eq=False)
class Words:
    file: str
    cells: pa.Array
    rows: Ints  # the row of the file that each word is in

    @classmethod
    def split(cls, file: str, text: str, first_row: int) -> Self:
        """The words between blanks. Lines end in a line feed."""
        is_ink = np.frombuffer(f" {text}".encode(), np.uint8) > ord(" ")
        count = int(np.count_nonzero(is_ink[1:] > is_ink[:-1]))
        limits.check_limit(file, max(count, text.count("\n")), limits.MAX_CELLS, "values or rows")
        lines = pc.ascii_trim_whitespace(pc.split_pattern(pa.array([text]), "\n").flatten())
        words = pc.ascii_split_whitespace(lines)
        cells, rows = words.flatten(), pc.list_parent_indices(words).to_numpy() + first_row
        is_word = pc.not_equal(cells, "")
        return cls(file, cells.filter(is_word), rows[is_word.to_numpy(zero_copy_only=False)])

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, part: slice | Ints) -> "Words":
        cells = self.cells[part] if isinstance(part, slice) else self.cells.take(part)
        return Words(self.file, cells, self.rows[part])

    def refuse(self, wrong: Bools, cause: str) -> None:
        """Raise an error for the first wrong word. `{}` in the cause stands for it."""
        for at in np.flatnonzero(wrong)[:1].tolist():
            word = self.cells[at].as_py()[:60]
            raise InputError(f"{self.file}, row {self.rows[at]}: {cause.format(word)}.")

    def numbers(self) -> Floats:
        """The words as numbers, with a decimal point or comma."""
        cells = pc.replace_substring(self.cells, ",", ".")
        is_number = pc.match_substring_regex(cells, _NUMBER).to_numpy(zero_copy_only=False)
        self.refuse(~is_number, "'{}' is not a number")
        return np.array(cells.cast(pa.float64()), dtype=np.float64)

    def coded(self) -> tuple[list[str], Ints]:
        """The distinct words, and for each word its position among them."""
        encoded = self.cells.dictionary_encode()
        return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()


def with_line_feeds(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")
