"""Telling a polar's dialect from its content."""

from pathlib import Path

from racesim import files
from racesim.errors import InputError
from racesim.formats.cells import number
from racesim.formats.polars.grid import is_heading, read_grid
from racesim.formats.polars.orc_json import read_orc_json
from racesim.formats.polars.pairs import read_pairs
from racesim.formats.polars.polar import Polar
from racesim.formats.polars.rows import rows_of

LIMIT_MB = 1


class NotAPolarError(InputError):
    """Nothing in the file looks like one."""


def read_polar(path: Path) -> Polar:
    text = files.read_text(path, LIMIT_MB)
    if not text.strip():
        raise InputError(f"{path} is empty")
    read = read_orc_json if text.lstrip().startswith("{") else _read_table
    polar = read(text, str(path))
    if not polar.curves:
        raise InputError(f"{path} holds no boat speeds")
    return polar


def _read_table(text: str, path: str) -> Polar:
    rows = rows_of(text, path)
    for place, row in enumerate(rows):
        if is_heading(row):
            return read_grid(row, rows[place + 1 :])
        if len(row.cells) >= 5 and number(row.cells[0]) is not None:
            return read_pairs(rows[place:])
    raise NotAPolarError(f"{path} is not a polar: it has no row of wind speeds, nor lines of pairs")
