"""Reading a polar: telling its dialect, and reading those that are tables of text."""

import csv
import re
from functools import partial
from itertools import pairwise, takewhile
from pathlib import Path
from typing import NamedTuple

from racesim import files
from racesim.errors import InputError
from racesim.formats.cells import DEGREE_SIGN, bare, number
from racesim.formats.polars.json_forms import read_json
from racesim.formats.polars.polar import Polar, StatedUnits, Units, allowance_in_kn, blanks_filled
from racesim.formats.polars.targets import NARROWEST_DEG, LabelledRow, add_targets
from racesim.formats.units import METRES_A_SECOND, SPEED_UNIT, speed_units_in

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

LIMIT_MB = 1

_START_OF_JSON = re.compile(r"\s*(?:\{|\[\s*[\[{])")

_SHORTEST_ALLOWANCE_S = 100  # a mile, which no table of speeds reaches


class NotAPolarError(InputError):
    """Nothing in the file looks like one."""


def read_polar(path: Path) -> Polar:
    text = files.read_text(path, LIMIT_MB)
    read = read_json if _START_OF_JSON.match(text) else _read_table
    polar = read(text, str(path))
    if not polar.curves:
        raise InputError(f"{path} holds no boat speeds")
    if polar.blanks_filled:
        polar.warnings.append(
            f"blank cells filled in from the winds on either side: {polar.blanks_filled:,}"
        )
    return polar


class _Row(NamedTuple):
    where: str
    cells: list[str]
    blanks: int = 0
    """Empty cells at its end, which may be missing speeds or only a spreadsheet's padding."""

    def values(self, first: int = 0) -> list[float | None]:
        """None for a blank."""
        for cell in self.cells[first:]:
            if number(cell) is None and cell.lower() not in _BLANK:
                raise InputError(f"{self.where}: {cell!r:.30} is not a number")
        return list(map(number, self.cells[first:]))

    def numbers(self, first: int = 0) -> list[float]:
        """A blank is 0, which a polar takes for missing."""
        return [value or 0.0 for value in self.values(first)]

    def one_for_each(self, winds: list[float]) -> list[float | None]:
        blanks = min(max(1 + len(winds) - len(self.cells), 0), self.blanks)
        if (count := len(self.cells) - 1 + blanks) != len(winds):
            cause = f"{count} speeds for {len(winds)} winds; write - for one that is missing"
            raise InputError(f"{self.where}: {cause}")
        return self.values(1) + [None] * blanks


def _lines_of(text: str, source: str) -> dict[str, str]:
    """Those that hold anything, by where they are."""
    lines: dict[str, str] = {}
    for line_number, line in enumerate(text.replace("\0", "").split("\n"), start=1):
        if not (length := len(line.rstrip(_PADDING))):
            continue
        where = f"{source}, line {line_number}"
        if length > _LONGEST_LINE:
            raise InputError(f"{where}: longer than the limit of {_LONGEST_LINE:,} characters")
        if len(lines) == _MOST_LINES:
            raise InputError(f"{where}: more than a polar's limit of {_MOST_LINES:,} lines")
        lines[where] = line
    return lines


def _rows_of(lines: dict[str, str]) -> list[_Row]:
    texts = {
        where: _DEGREES.sub("°", _UNIT_OF_A_SPEED.sub("", line))
        for where, line in lines.items()
        if not line.lstrip(' "').startswith(_COMMENT_MARKS)
    }
    # Commas part the cells only if nothing else does. Otherwise they are decimal.
    by_commas = 2 * sum(map(bool, map(_PARTED_OTHERWISE.search, texts.values()))) < len(texts)
    rows = [_row(where, text, by_commas) for where, text in texts.items()]
    # Without the columns that are empty throughout.
    used = {place for row in rows for place, cell in enumerate(row.cells) if cell}
    kept = ([cell for place, cell in enumerate(row.cells) if place in used] for row in rows)
    return [row._replace(cells=cells or [""]) for row, cells in zip(rows, kept, strict=True)]


def _row(where: str, line: str, by_commas: bool) -> _Row:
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
    words = list(takewhile(lambda cell: cell and number(cell) is None, cells))
    if words and (delimiter is None or label):  # spaces and colons also part a label's words
        cells[: len(words)] = [" ".join(words)]
    cells = [cell.strip() for cell in cells]
    width = len(cells)
    while cells and not cells[-1]:
        cells.pop()
    return _Row(where, cells or [""], width - len(cells))


def _delimiter_of(line: str) -> str | None:
    """None for white space of any kind. Some files have tabs in one line and spaces in the next."""
    if ";" in line:
        return ";"
    return "\t" if "\t" in line and not _SPACE_BETWEEN_NUMBERS.search(line) else None


def _read_table(text: str, path: str) -> Polar:
    lines = _lines_of(text, path)
    rows = _rows_of(lines)
    if len(rows) > 1 and len(rows[0].cells) + 1 == len(rows[1].cells):
        # Between spaces, an empty corner leaves no trace.
        with_a_corner = rows[0]._replace(cells=["", *rows[0].cells])
        rows[0] = with_a_corner if _is_row_of_winds(with_a_corner) else rows[0]
    starts = [place for place, row in enumerate(rows) if _is_row_of_winds(row) or _is_of_pairs(row)]
    if not starts:
        raise NotAPolarError(f"{path} is not a polar: it has no row of wind speeds, nor of pairs")
    # A title such as "Dehler 34 1986" looks like a row of winds, but is narrower than what follows.
    widths = [len(row.cells) for row in rows] + [0]
    first = next((at for at in starts if widths[at] > min(3, widths[at + 1] - 2)), starts[0])
    stated = _units_stated(lines, rows[first:])
    if _is_row_of_winds(rows[first]):
        if first:
            _check_nothing_is_above(rows[first], rows[first - 1])
        return stated.apply(partial(_read_grid, rows[first], rows[first + 1 :]))
    return stated.apply(partial(_read_pairs, rows[first:]))


def _units_stated(lines: dict[str, str], table: list[_Row]) -> StatedUnits:
    """In the table's first row, in its other rows, or in a title, comment or footnote."""
    stated, top = StatedUnits(), table[0]
    subjects = {row.where: "boat" for row in table if any(map(number, row.cells))}
    subjects[top.where] = "wind"
    for where, text in lines.items():
        for words, unit in speed_units_in(text):
            stated.state(words, unit, where, subjects.get(where, "wind, boat"))
    if bare(top.cells[0]).endswith("ms"):  # too short a word to trust anywhere else
        stated.state("wind", METRES_A_SECOND, top.where)
    return stated


def _is_of_pairs(row: _Row) -> bool:
    return len(row.cells) >= 5 and number(row.cells[0]) is not None


def _read_pairs(rows: list[_Row], units: Units) -> Polar:
    """A line for each wind, then pairs: Expedition's angle and speed, or Deckman's reverse."""
    lines = [row.numbers() for row in rows]
    for row, line in zip(rows, lines, strict=True):
        if len(line) < 5 or len(line) % 2 == 0:
            raise InputError(f"{row.where}: expected a wind speed, then pairs of angle and speed")
    # Angles reach beyond any boat's speed, whatever the heading says.
    angle_first, speed_first = (max(max(line[first::2]) for line in lines) > 70 for first in (1, 2))
    if angle_first == speed_first:
        raise InputError(f"{rows[0].where}: cannot tell the angles from the speeds")
    polar = Polar("Expedition" if angle_first else "Deckman", units)
    for row, (wind, *values) in zip(rows, lines, strict=True):
        firsts, seconds = values[::2], values[1::2]
        angles_deg, speeds = (firsts, seconds) if angle_first else (seconds, firsts)
        if any(after < before - 30 for before, after in pairwise(filter(None, angles_deg))):
            raise InputError(f"{row.where}: the angles must rise")
        for angle_deg, speed in zip(angles_deg, speeds, strict=True):
            polar.add(wind, angle_deg, speed, row.where)
    return polar


def _is_row_of_winds(row: _Row) -> bool:
    """A corner that is no wind speed, then rising numbers."""
    if number(row.cells[0]):
        return False
    winds = [number(cell) for cell in row.cells[1:]]
    if _is_labelled_as_winds(row):
        # Even with a spoilt cell, so that the error names this line.
        return 2 * winds.count(None) < len(winds)
    return len(winds) > 1 and None not in winds and _rise(row.numbers(1))


def _check_nothing_is_above(winds_row: _Row, row_above: _Row) -> None:
    """If the real winds are unreadable, a row of rising VMGs would pass for them."""
    is_as_wide = len(row_above.cells) == len(winds_row.cells)
    is_of_numbers = None not in map(number, row_above.cells[1:])
    if is_as_wide and is_of_numbers and not _is_labelled_as_winds(winds_row):
        raise InputError(f"{row_above.where}: there is no row of wind speeds above these numbers")


def _read_grid(winds_row: _Row, rows: list[_Row], units: Units) -> Polar:
    """Winds across and angles down, as OpenCPN and ORC write them. It ends at any second table."""
    polar, winds = Polar("grid", units), winds_row.numbers(1)
    if not _rise(winds):
        raise InputError(f"{winds_row.where}: the wind speeds must rise")
    if max(winds) * units.wind.kn > 100:
        raise InputError(
            f"{winds_row.where}: these are angles; wind speeds go across, and angles down"
        )
    labelled = []
    for row in takewhile(lambda row: not _begins_another_table(row, winds), rows):
        angle_deg = number(row.cells[0])
        if angle_deg is None and 2 * sum(map(bool, map(number, row.cells))) < len(winds):
            polar.warnings.append(f"skipped {row.where}, which is no row of speeds")
            continue
        values = row.one_for_each(winds)
        if angle_deg is not None:
            polar.add_row(winds, angle_deg, _as_speeds(values), row.where)
        elif row.cells[0][:1].isdigit() or not row.cells[0]:
            raise InputError(f"{row.where}: {row.cells[0]!r:.30} is not an angle")
        else:
            could_be_angles = max(value or 0 for value in values) <= 180
            filled = blanks_filled(winds, values if could_be_angles else _as_speeds(values))
            labelled.append(LabelledRow(row.where, row.cells[0], filled))
    add_targets(polar, winds, labelled)
    return polar


def _is_labelled_as_winds(row: _Row) -> bool:
    return bare(row.cells[0]).startswith(("tw", "wind", "truewind", "angle"))


def _begins_another_table(row: _Row, winds: list[float]) -> bool:
    """Rows such as "TWA" and "Windward VMG" have the label of one, but not its round numbers."""
    if not _is_row_of_winds(row):
        return False
    values = [number(cell) or 0.0 for cell in row.cells[1:]]
    are_round = values[0] < NARROWEST_DEG and all(value.is_integer() for value in values)
    return values == winds or (are_round and _is_labelled_as_winds(row))


def _as_speeds(values: list[float | None]) -> list[float | None]:
    given = [value for value in values if value is not None]
    are_allowances = len(given) > 1 and min(given) >= _SHORTEST_ALLOWANCE_S
    return [value and allowance_in_kn(value) for value in values] if are_allowances else values


def _rise(values: list[float]) -> bool:
    return all(before < after for before, after in pairwise(values))
