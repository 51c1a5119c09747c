"""A polar's text as rows of cells, whatever parts them."""

import csv
import re
from itertools import takewhile
from typing import NamedTuple

from racesim.errors import InputError
from racesim.formats.cells import DEGREE_SIGN, number
from racesim.formats.units import SPEED_UNIT

_LONGEST_LINE, _MOST_LINES = 10_000, 5_000
_PADDING = " \t;,"
_BLANK = ("", "-", "--", "–", "—", "n/a", "na", "nan", "null", "#n/a")
_COMMENT_MARKS = ("!", "#", "//", "sep=")
_PARTED_OTHERWISE = re.compile(r'[\d°"]\s*;|[\d°"]\s+[\d"]')
_DEGREES = re.compile(rf"(?<=\d) *{DEGREE_SIGN}")
_UNIT_OF_A_SPEED = re.compile(rf"(?<=\d) *{SPEED_UNIT}", re.IGNORECASE)
_LABEL_OF_A_WIND = re.compile(r"(?<=[\t;,])TWS ?(?=\d)", re.IGNORECASE)
_LABEL_WITH_A_COLON = re.compile(r'([^:;,\t"]+): *[;,\t]?')
_SPACE_BETWEEN_NUMBERS = re.compile(r"[\d°] +\d")


class Line(NamedTuple):
    where: str
    text: str

    @property
    def is_a_comment(self) -> bool:
        return self.text.lstrip(' "').startswith(_COMMENT_MARKS)


class Row(NamedTuple):
    where: str
    cells: list[str]
    blanks: int = 0
    """Empty cells at its end, which may be missing speeds or only a spreadsheet's padding."""

    def padded_to(self, width: int) -> "Row":
        return self._replace(cells=self.cells + [""] * min(width - len(self.cells), self.blanks))

    def values(self, first: int = 0) -> list[float | None]:
        """None for a blank."""
        for cell in self.cells[first:]:
            if number(cell) is None and cell.lower() not in _BLANK:
                raise InputError(f"{self.where}: {cell!r:.30} is not a number")
        return list(map(number, self.cells[first:]))

    def numbers(self, first: int = 0) -> list[float]:
        """A blank is 0, which a polar takes for missing."""
        return [value or 0.0 for value in self.values(first)]


def lines_of(text: str, source: str) -> list[Line]:
    """Those that hold anything."""
    lines: list[Line] = []
    for line_number, line in enumerate(text.replace("\0", "").split("\n"), start=1):
        if not (length := len(line.rstrip(_PADDING))):
            continue
        where = f"{source}, line {line_number}"
        if length > _LONGEST_LINE:
            raise InputError(f"{where}: longer than the limit of {_LONGEST_LINE:,} characters")
        if len(lines) == _MOST_LINES:
            raise InputError(f"{where}: more than a polar's limit of {_MOST_LINES:,} lines")
        lines.append(Line(where, line))
    return lines


def rows_of(lines: list[Line]) -> list[Row]:
    texts = {
        line.where: _DEGREES.sub("°", _UNIT_OF_A_SPEED.sub("", line.text))
        for line in lines
        if not line.is_a_comment
    }
    # Commas part the cells only if nothing else does. Otherwise they are decimal.
    by_commas = 2 * sum(map(bool, map(_PARTED_OTHERWISE.search, texts.values()))) < len(texts)
    rows = [_row(where, text, by_commas) for where, text in texts.items()]
    return _without_empty_columns(rows)


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    used = {place for row in rows for place, cell in enumerate(row.cells) if cell}
    return [
        row._replace(cells=[cell for place, cell in enumerate(row.cells) if place in used] or [""])
        for row in rows
    ]


def _row(where: str, line: str, by_commas: bool) -> Row:
    line, cells = _LABEL_OF_A_WIND.sub("", line), []
    if label := _LABEL_WITH_A_COLON.match(line):
        line, cells = line[label.end() :], [label[1]]
    if delimiter := "," if by_commas else _delimiter_of(line):
        try:
            cells += next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"{where}: {error}") from None
    else:
        cells += line.split()
    if delimiter is None or label:
        cells = _with_one_label(cells)
    cells = [cell.strip() for cell in cells]
    width = len(cells)
    while cells and not cells[-1]:
        cells.pop()
    return Row(where, cells or [""], width - len(cells))


def _with_one_label(cells: list[str]) -> list[str]:
    """Spaces and colons part a label's words as well as the cells."""
    words = list(takewhile(lambda cell: cell and number(cell) is None, cells))
    return [" ".join(words), *cells[len(words) :]] if words else cells


def _delimiter_of(line: str) -> str | None:
    """None for white space of any kind. Some files have tabs in one line and spaces in the next."""
    if ";" in line:
        return ";"
    return "\t" if "\t" in line and not _SPACE_BETWEEN_NUMBERS.search(line) else None
