"""Telling a polar's dialect from its content."""

from pathlib import Path

from racesim import files
from racesim.errors import InputError
from racesim.formats.cells import number
from racesim.formats.polars.grid import is_row_of_winds, read_grid
from racesim.formats.polars.orc_json import read_orc_json
from racesim.formats.polars.pairs import is_of_pairs, read_pairs
from racesim.formats.polars.polar import Polar
from racesim.formats.polars.rows import Row, rows_of

LIMIT_MB = 1


class NotAPolarError(InputError):
    """Nothing in the file looks like one."""


def read_polar(path: Path) -> Polar:
    text = files.read_text(path, LIMIT_MB)
    if not text.strip():
        raise InputError(f"{path} is empty")
    read = read_orc_json if text.lstrip().startswith(("{", "[{", "[\n")) else _read_table
    polar = read(text, str(path))
    if not polar.curves:
        raise InputError(f"{path} holds no boat speeds")
    return polar


def _read_table(text: str, path: str) -> Polar:
    rows = rows_of(text, path)
    if len(rows) > 1 and _lacks_its_corner(rows[0], rows[1]):
        rows[0] = rows[0]._replace(cells=["", *rows[0].cells])
    starts = [place for place, row in enumerate(rows) if is_row_of_winds(row) or is_of_pairs(row)]
    if not starts:
        raise NotAPolarError(f"{path} is not a polar: it has no row of wind speeds, nor of pairs")
    # A title such as "Dehler 34 1986" looks like a heading, but is narrower than what follows.
    first = next((place for place in starts if not _is_a_title(rows[place:])), starts[0])
    if is_row_of_winds(rows[first]):
        return read_grid(rows[first], rows[first + 1 :])
    return read_pairs(rows[first:])


def _lacks_its_corner(first: Row, second: Row) -> bool:
    """Between spaces, an empty cell leaves no trace."""
    values = [number(cell) for cell in first.cells]
    is_narrower = len(first.cells) + 1 == len(second.cells)
    return (
        is_narrower
        and None not in values
        and is_row_of_winds(first._replace(cells=["", *first.cells]))
    )


def _is_a_title(rows: list[Row]) -> bool:
    return len(rows) > 1 and len(rows[0].cells) <= 3 and len(rows[0].cells) + 1 < len(rows[1].cells)
