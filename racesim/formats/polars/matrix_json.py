"""JSON with a list of wind speeds, a list of angles, and a matrix of boat speeds."""

import math
import re
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from racesim.errors import InputError
from racesim.formats.cells import bare, json_number
from racesim.formats.polars.polar import Polar, Units
from racesim.formats.polars.stated_units import StatedUnits, Subject
from racesim.formats.units import BARE_SPEED_UNIT, DEGREES, RADIAN_DEG, RADIANS, speed_unit

Matrix = list[list[float | None]]

_DEEPEST = 4
_ANGLE_UNIT = "|".join((*DEGREES, *RADIANS))
_WINDS = re.compile(f"(?:tws|speeds|(?:true)?winds?(?:speeds?)?)({BARE_SPEED_UNIT})?")
_ANGLES = re.compile(f"(?:twa|(?:true)?(?:wind)?angles?)({_ANGLE_UNIT})?")
_SPEEDS = re.compile(
    f"(?:stw|bsp?|(?:boat)?speeds?(?:matrix)?|matrix|polars?|data|values)({BARE_SPEED_UNIT})?"
)


class _Entry(NamedTuple):
    path: str
    key: str
    value: Any


class _List(NamedTuple):
    items: list[Any]
    where: str
    unit: str
    """From its key, as in `tws_kn`."""


def read_matrix(document: dict[str, Any], source: str) -> Polar | None:
    """None unless it has all three, under names such as `tws`, `twa` and `stw`."""
    entries = list(_entries(document, "", _DEEPEST))
    winds = _find(entries, _WINDS, source, is_a_matrix=False)
    angles = _find(entries, _ANGLES, source, is_a_matrix=False)
    speeds = _find(entries, _SPEEDS, source, is_a_matrix=True)
    if not (winds and angles and speeds):
        return None
    stated, angle_unit = _units(entries, source)
    subjects: dict[Subject, _List] = {"wind": winds, "boat": speeds}
    for subject, each in subjects.items():
        if unit := speed_unit(each.unit):
            stated.state(subject, unit, each.where)
    wind_axis, angle_axis = _axis(winds), _axis(angles)
    angle_unit = angles.unit or angle_unit
    is_in_radians = angle_unit in RADIANS if angle_unit else max(angle_axis) <= math.tau
    if is_in_radians and not stated:
        raise InputError(
            f"{angles.where}: these are radians, so the speeds may not be knots; add"
            ' "units": "m/s" or "units": "knots"'
        )
    if is_in_radians:  # rounded, or π to four places would pass 180°
        angle_axis = [round(angle * RADIAN_DEG, 1) for angle in angle_axis]
    rows = _a_row_for_each_angle(speeds, len(angle_axis), len(wind_axis))
    return stated.apply(partial(_polar, wind_axis, angle_axis, rows, speeds.where))


def _polar(
    winds: list[float], angles_deg: list[float], rows: Matrix, where: str, units: Units
) -> Polar:
    polar = Polar("JSON matrix", units)
    for angle_deg, row in zip(angles_deg, rows, strict=True):
        polar.add_row(winds, angle_deg, row, where)
    return polar


def _entries(document: dict[str, Any], above: str, levels: int) -> Iterator[_Entry]:
    for key, value in document.items():
        path = above + bare(key)
        if not isinstance(value, dict):
            yield _Entry(path, key, value)
        elif levels > 1:
            yield from _entries(value, path, levels - 1)


def _find(
    entries: list[_Entry], names: re.Pattern[str], source: str, is_a_matrix: bool
) -> _List | None:
    for _, key, value in entries:
        is_shaped = isinstance(value, list) and value and isinstance(value[0], list) == is_a_matrix
        if is_shaped and (found := names.fullmatch(bare(key))):
            return _List(value, f"{source}, {key!r:.30}", found[1] or "")
    return None


def _units(entries: list[_Entry], source: str) -> tuple[StatedUnits, str]:
    """Of the speeds and of the angles, from keys such as `units` and `windSpeedUnit`."""
    stated, angle_unit = StatedUnits(), ""
    for path, key, value in entries:
        if "unit" not in path or not isinstance(value, str):
            continue
        where = f"{source}, {key!r:.30}"
        if "twa" in path or "angle" in path or bare(value) in (*DEGREES, *RADIANS):
            angle_unit = bare(value)
        elif unit := speed_unit(value):
            stated.state(path, unit, where)
        elif re.search("tws|stw|bsp|speed|wind|^units?$", path):
            raise InputError(f"{where}: {value!r:.30} is no unit of speed; write 'knots' or 'm/s'")
    return stated, angle_unit


def _values(items: Any, where: str) -> list[float | None]:
    """None for a blank."""
    if not isinstance(items, list):
        raise InputError(f"{where}: {items!r:.30} is not a list of numbers")
    values = list(map(json_number, items))
    for item, value in zip(items, values, strict=True):
        if value is None and item not in (None, ""):
            raise InputError(f"{where}: {item!r:.30} is not a number")
    return values


def _axis(axis: _List) -> list[float]:
    return [value or 0.0 for value in _values(axis.items, axis.where)]


def _a_row_for_each_angle(speeds: _List, angles: int, winds: int) -> Matrix:
    rows = [_values(row, speeds.where) for row in speeds.items]
    shapes = {(len(rows), len(row)) for row in rows}
    if shapes not in ({(angles, winds)}, {(winds, angles)}):
        raise InputError(
            f"{speeds.where}: it must have {angles} rows of {winds} speeds, one for each angle and"
            " wind, or the reverse"
        )
    columns = [list(column) for column in zip(*rows, strict=True)]
    if angles != winds or rows == columns:
        return rows if len(rows) == angles else columns
    # More wind seldom slows her, but bearing away to a run does.
    fewer, more = sorted((rows, columns), key=_slowings)
    if 2 * _slowings(fewer) >= _slowings(more):
        raise InputError(
            f"{speeds.where}: with {angles} angles and {winds} winds, its rows could be either; add"
            " or remove a wind"
        )
    return fewer


def _slowings(rows: Matrix) -> int:
    return sum(after < before for row in rows for before, after in pairwise(filter(None, row)))
