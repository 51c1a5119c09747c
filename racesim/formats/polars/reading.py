"""Telling a polar's dialect from its content."""

import json
import re
from functools import partial
from pathlib import Path
from typing import Any

from racesim import files
from racesim.errors import InputError
from racesim.formats.cells import bare, number
from racesim.formats.polars.grid import check_nothing_is_above, is_row_of_winds, read_grid
from racesim.formats.polars.matrix_json import read_matrix
from racesim.formats.polars.orc_json import is_a_certificate, read_orc_json
from racesim.formats.polars.pairs import is_of_pairs, read_pairs
from racesim.formats.polars.polar import Polar
from racesim.formats.polars.rows import Line, Row, lines_of, rows_of
from racesim.formats.polars.stated_units import StatedUnits
from racesim.formats.units import METRES_A_SECOND

LIMIT_MB = 1

_START_OF_JSON = re.compile(r"\s*(?:\{|\[\s*[\[{])")


class NotAPolarError(InputError):
    """Nothing in the file looks like one."""


def read_polar(path: Path) -> Polar:
    text = files.read_text(path, LIMIT_MB)
    if not text.strip():
        raise InputError(f"{path} is empty")
    read = _read_json if _START_OF_JSON.match(text) else _read_table
    polar = read(text, str(path))
    if not polar.curves:
        raise InputError(f"{path} holds no boat speeds")
    if polar.blanks_filled:
        polar.warnings.append(
            f"blank cells filled in from the winds on either side: {polar.blanks_filled:,}"
        )
    return polar


def _read_json(text: str, path: str) -> Polar:
    try:
        # As floats, since the time to read an integer grows with the square of its length.
        boat = _only_boat(json.loads(text, parse_int=float), path)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{path}: its JSON is nested too deeply") from None
    if isinstance(boat, dict):
        if polar := read_matrix(boat, path):
            return polar
        if is_a_certificate(boat):
            return read_orc_json(boat, path)
    raise InputError(
        f"{path}: a polar in JSON needs the keys 'tws', 'twa' and 'stw', or ORC's 'vpp' or"
        " 'Allowances'; a wind log in JSON needs one message on each line"
    )


def _only_boat(document: Any, path: str) -> Any:
    boats = document.get("rms") if isinstance(document, dict) else document
    if not (isinstance(boats, list) and all(isinstance(boat, dict) for boat in boats)):
        return document
    if len(boats) != 1:
        raise InputError(f"{path} holds {len(boats)} boats or messages, and a polar is of one boat")
    return boats[0]


def _read_table(text: str, path: str) -> Polar:
    lines = lines_of(text, path)
    rows = rows_of(lines)
    if len(rows) > 1 and _lacks_its_corner(rows[0], rows[1]):
        rows[0] = rows[0]._replace(cells=["", *rows[0].cells])
    starts = [place for place, row in enumerate(rows) if is_row_of_winds(row) or is_of_pairs(row)]
    if not starts:
        raise NotAPolarError(f"{path} is not a polar: it has no row of wind speeds, nor of pairs")
    # A title such as "Dehler 34 1986" looks like a row of winds, but is narrower than what follows.
    first = next((place for place in starts if not _is_a_title(rows[place : place + 2])), starts[0])
    stated = _units_stated(lines, rows[first:])
    if is_row_of_winds(rows[first]):
        if first:
            check_nothing_is_above(rows[first], rows[first - 1])
        return stated.apply(partial(read_grid, rows[first], rows[first + 1 :]))
    return stated.apply(partial(read_pairs, rows[first:]))


def _units_stated(lines: list[Line], table: list[Row]) -> StatedUnits:
    """In the table's first row, in its other rows, or in a title, comment or footnote."""
    stated, top = StatedUnits(), table[0]
    in_the_table = {row.where for row in table if any(map(number, row.cells))}
    for where, text in lines:
        if where == top.where:
            stated.hear(text, where, ("wind",))
        elif where in in_the_table:
            stated.hear(text, where, ("boat",))
        else:
            stated.hear(text, where)
    if bare(top.cells[0]).endswith("ms"):  # too short a word to trust anywhere else
        stated.state("wind", METRES_A_SECOND, top.where)
    return stated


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
