"""A polar's text as rows of cells, whatever parts them."""

import csv
import re
from typing import NamedTuple

from racesim.errors import InputError
from racesim.formats.cells import number

_MISSING = ("", "-", "–", "n/a", "na")


class Row(NamedTuple):
    where: str
    cells: list[str]

    def numbers(self, first: int = 0) -> list[float]:
        """An empty cell is 0, which a polar takes for missing."""
        values = []
        for cell in self.cells[first:]:
            if (value := 0.0 if cell.lower() in _MISSING else number(cell)) is None:
                raise InputError(f"{self.where}: {cell!r:.30} is not a number")
            values.append(value)
        return values


def rows_of(text: str, source: str) -> list[Row]:
    lines = [
        (n, line)
        for n, line in enumerate(text.replace("\0", "").split("\n"), 1)
        if line.strip(" \t;,")
    ]
    lines = [
        (n, line) for n, line in lines if not line.lstrip(' "').startswith(("!", "#", "//", "sep="))
    ]
    # Commas part the cells only if nothing else does. Otherwise they are decimal.
    otherwise = sum(bool(re.search(r"[\d°\"]\s*;|[\d°\"]\s+[\d\"]", line)) for _, line in lines)
    by_commas = 2 * otherwise < len(lines)
    return [
        Row(f"{source}, line {n}", _cells(line, by_commas, f"{source}, line {n}"))
        for n, line in lines
    ]


def _cells(line: str, by_commas: bool, where: str) -> list[str]:
    line = re.sub(r"(?<=\d) +(?=°|k[nt])", "", line)
    if by_commas or ";" in line or ("\t" in line and not re.search(r"[\d°] +\d", line)):
        try:
            cells = next(
                csv.reader(
                    [line],
                    delimiter="," if by_commas else ";" if ";" in line else "\t",
                    skipinitialspace=True,
                )
            )
        except csv.Error as error:
            raise InputError(f"{where}: {error}") from None
    else:
        cells = re.sub(r"(?<=[a-z]) (?=[a-z])", "", line, flags=re.I).split()
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells or [""]
