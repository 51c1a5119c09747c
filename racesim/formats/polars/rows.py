"""A polar's text as rows of cells, whatever parts them."""

import csv
import re
from typing import NamedTuple

from racesim.errors import InputError
from racesim.formats.cells import number

_MISSING = ("", "-", "–", "n/a", "na")
_COMMENT_MARKS = ("!", "#", "//", "sep=")
_PARTED_OTHERWISE = re.compile(r'[\d°"]\s*;|[\d°"]\s+[\d"]')
_SPACE_BEFORE_A_UNIT = re.compile(r"(?<=\d) +(?=°|k[nt]|nds)", re.IGNORECASE)
_LABEL_OF_A_WIND = re.compile(r"(?<=[\t;,])TWS ?(?=\d)", re.IGNORECASE)
_SPACE_BETWEEN_WORDS = re.compile(r"(?<=[a-z\\/]) (?=[a-z\\/(])", re.IGNORECASE)
_SPACE_BETWEEN_NUMBERS = re.compile(r"[\d°] +\d")


class Row(NamedTuple):
    where: str
    cells: list[str]
    blanks: int = 0
    """Empty cells at its end, which may be missing speeds or only a spreadsheet's padding."""

    def padded_to(self, width: int) -> "Row":
        return self._replace(cells=self.cells + [""] * min(width - len(self.cells), self.blanks))

    def numbers(self, first: int = 0) -> list[float]:
        """An empty cell is 0, which a polar takes for missing."""
        values = []
        for cell in self.cells[first:]:
            if (value := 0.0 if cell.lower() in _MISSING else number(cell)) is None:
                raise InputError(f"{self.where}: {cell!r:.30} is not a number")
            values.append(value)
        return values


def rows_of(text: str, source: str) -> list[Row]:
    lines = {
        f"{source}, line {number}": line
        for number, line in enumerate(text.replace("\0", "").split("\n"), start=1)
        if line.strip(" \t;,") and not line.lstrip(' "').startswith(_COMMENT_MARKS)
    }
    # Commas part the cells only if nothing else does. Otherwise they are decimal.
    by_commas = 2 * sum(map(bool, map(_PARTED_OTHERWISE.search, lines.values()))) < len(lines)
    rows = [_row(where, line, by_commas) for where, line in lines.items()]
    while rows and all(len(row.cells) > 1 and not row.cells[0] for row in rows):
        rows = [row._replace(cells=row.cells[1:]) for row in rows]  # an empty first column
    return rows


def _row(where: str, line: str, by_commas: bool) -> Row:
    line = _LABEL_OF_A_WIND.sub("", _SPACE_BEFORE_A_UNIT.sub("", line))
    if delimiter := "," if by_commas else _delimiter_of(line):
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"{where}: {error}") from None
    else:
        cells = _SPACE_BETWEEN_WORDS.sub("", line).split()
    cells = [cell.strip() for cell in cells]
    width = len(cells)
    while cells and not cells[-1]:
        cells.pop()
    return Row(where, cells or [""], width - len(cells))


def _delimiter_of(line: str) -> str | None:
    """None for white space of any kind. Some files have tabs in one line and spaces in the next."""
    if ";" in line:
        return ";"
    return "\t" if "\t" in line and not _SPACE_BETWEEN_NUMBERS.search(line) else None
