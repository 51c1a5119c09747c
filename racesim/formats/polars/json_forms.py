"""Polars in JSON: a matrix of speeds by wind and angle, or an ORC certificate."""

import json
import math
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from racesim.errors import InputError
from racesim.formats.cells import bare, json_number
from racesim.formats.polars.polar import Polar, StatedUnits, Units, allowance_in_kn
from racesim.formats.units import BARE_SPEED_UNIT, DEGREES, RADIAN_DEG, RADIANS, speed_unit

_Matrix = list[list[float | None]]
_Entry = tuple[str, str, Any]
"""The bare keys that lead to a value, its own key, and the value."""

_DEEPEST = 4
_ANGLE_UNIT = "|".join((*DEGREES, *RADIANS))
_WINDS = re.compile(f"(?:tws|speeds|(?:true)?winds?(?:speeds?)?)({BARE_SPEED_UNIT})?")
_ANGLES = re.compile(f"(?:twa|(?:true)?(?:wind)?angles?)({_ANGLE_UNIT})?")
_SPEEDS = re.compile(
    f"(?:stw|bsp?|(?:boat)?speeds?(?:matrix)?|matrix|polars?|data|values)({BARE_SPEED_UNIT})?"
)


class _List(NamedTuple):
    items: list[Any]
    where: str
    unit: str
    """From its key, as in `tws_kn`."""


def read_json(text: str, path: str) -> Polar:
    try:
        # As floats, since the time to read an integer grows with the square of its length.
        boat = _only_boat(json.loads(text, parse_int=float), path)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{path}: its JSON is nested too deeply") from None
    if isinstance(boat, dict) and (polar := _read_matrix(boat, path)):
        return polar
    try:
        if isinstance(boat, dict) and boat.keys() & {"vpp", "Allowances", "speeds"}:
            return _orc_polar(_with_speeds(boat) if "Allowances" in boat else boat, path)
    except KeyError as error:
        raise InputError(f"{path}: an ORC polar needs the key {error}") from None
    except InputError:
        raise
    except (AttributeError, TypeError, ValueError) as error:
        cause = f"it must hold lists of numbers, one for each wind ({error!s:.80})"
        raise InputError(f"{path}: {cause}") from None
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


def _read_matrix(document: dict[str, Any], source: str) -> Polar | None:
    """None unless it has all three, under names such as `tws`, `twa` and `stw`."""
    entries = list(_entries(document, "", _DEEPEST))
    winds = _find(entries, _WINDS, source, is_a_matrix=False)
    angles = _find(entries, _ANGLES, source, is_a_matrix=False)
    speeds = _find(entries, _SPEEDS, source, is_a_matrix=True)
    if not (winds and angles and speeds):
        return None
    stated, angle_unit = _units(entries, source)
    for subject, each in (("wind", winds), ("boat", speeds)):
        if unit := speed_unit(each.unit):
            stated.state(subject, unit, each.where)
    wind_axis = [value or 0.0 for value in _values(winds.items, winds.where)]
    angle_axis = [value or 0.0 for value in _values(angles.items, angles.where)]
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

    def read_in(units: Units) -> Polar:
        polar = Polar("JSON matrix", units)
        for angle_deg, row in zip(angle_axis, rows, strict=True):
            polar.add_row(wind_axis, angle_deg, row, speeds.where)
        return polar

    return stated.apply(read_in)


def _entries(document: dict[str, Any], above: str, levels: int) -> Iterator[_Entry]:
    for key, value in document.items():
        path = above + bare(key)
        if not isinstance(value, dict):
            yield path, key, value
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


def _a_row_for_each_angle(speeds: _List, angles: int, winds: int) -> _Matrix:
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


def _slowings(rows: _Matrix) -> int:
    return sum(after < before for row in rows for before, after in pairwise(filter(None, row)))


def _with_speeds(certificate: dict[str, Any]) -> dict[str, Any]:
    """ORC's own form, which has allowances, put in the form that has speeds."""
    table = certificate["Allowances"]
    vpp = {
        "speeds": table["WindSpeeds"],
        "angles": table["WindAngles"],
        "beat_angle": table["BeatAngle"],
        "run_angle": table["GybeAngle"],
        "beat_vmg": map(allowance_in_kn, table["Beat"]),
        "run_vmg": map(allowance_in_kn, table["Run"]),
    }
    vpp |= {f"{each:g}": map(allowance_in_kn, table[f"R{each:g}"]) for each in vpp["angles"]}
    sizes = {"loa": certificate.get("LOA"), "beam": certificate.get("MB")}
    return {"vpp": vpp, "boat": {"sizes": sizes}}


def _orc_polar(certificate: Any, source: str) -> Polar:
    polar, vpp = Polar("ORC JSON"), certificate.get("vpp", certificate)
    winds_kn = [float(each) for each in vpp["speeds"]]
    for angle_deg in dict.fromkeys(map(float, vpp["angles"])):
        speeds_kn = [None if each in (None, "") else float(each) for each in vpp[f"{angle_deg:g}"]]
        polar.add_row(winds_kn, angle_deg, speeds_kn, source)
    for leg in ("beat", "run"):
        if f"{leg}_angle" in vpp or f"{leg}_vmg" in vpp:
            angles_deg, vmgs_kn = map(float, vpp[f"{leg}_angle"]), map(float, vpp[f"{leg}_vmg"])
            for point in zip(winds_kn, angles_deg, vmgs_kn, strict=True):
                polar.add_vmg(*point, source)
    sizes = (certificate.get("boat") or {}).get("sizes") or {}
    length_m, beam_m = (float(sizes.get(key) or 0) for key in ("loa", "beam"))
    if 1 <= length_m <= 100 and 0.2 <= beam_m <= 40:
        polar.size_m = (length_m, beam_m)
    return polar
