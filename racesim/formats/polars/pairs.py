"""A line for each wind speed, then pairs: Expedition's angle and speed, or Deckman's reverse."""

from itertools import pairwise

from racesim.errors import InputError
from racesim.formats.cells import number
from racesim.formats.polars.polar import Polar, Units
from racesim.formats.polars.rows import Row


def is_of_pairs(row: Row) -> bool:
    return len(row.cells) >= 5 and number(row.cells[0]) is not None


def read_pairs(rows: list[Row], units: Units) -> Polar:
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
