"""Wind speeds across and angles down: OpenCPN, qtVlm, MaxSea, and ORC's CSV and certificate."""

import re
from itertools import pairwise, takewhile

from racesim.errors import InputError
from racesim.formats.cells import KNOTS_IN, bare, number
from racesim.formats.polars.polar import Polar, allowance_in_kn
from racesim.formats.polars.rows import Row

_LEGS = {"beat": "beat|upwind", "run": "run|gybe|jibe|downwind"}
_SHORTEST_ALLOWANCE_S = 100  # a mile, which no table of speeds reaches


def is_row_of_winds(row: Row) -> bool:
    """A corner that is no wind speed, then rising numbers."""
    winds_kn = [number(cell) for cell in row.cells[1:]]
    if number(row.cells[0]):
        return False
    if _is_labelled_as_winds(row):
        # Even with a spoilt cell, so that the error names this line.
        return 2 * winds_kn.count(None) < len(winds_kn)
    return len(winds_kn) > 1 and None not in winds_kn and _rise(row.numbers(1))


def read_grid(winds_row: Row, rows: list[Row]) -> Polar:
    """As far as any second table."""
    polar = Polar("grid")
    winds_kn = _winds_kn(winds_row, polar)
    named: dict[tuple[str, str], Row] = {}
    for row in takewhile(
        lambda row: not (_is_labelled_as_winds(row) and is_row_of_winds(row)), rows
    ):
        angle_deg = number(row.cells[0])
        if angle_deg is None and 2 * sum(map(bool, map(number, row.cells))) < len(winds_kn):
            polar.warnings.append(f"skipped {row.where}, which is no row of speeds")
            continue
        row = row.padded_to(1 + len(winds_kn))
        if len(row.cells) - 1 != len(winds_kn):
            raise InputError(
                f"{row.where}: {len(row.cells) - 1} speeds for {len(winds_kn)} winds; write 0"
                " for one that is missing"
            )
        if angle_deg is None:
            named[_meaning_of(row)] = row
            continue
        for wind_kn, speed_kn in zip(winds_kn, _speeds_kn(row), strict=True):
            polar.add(wind_kn, angle_deg, speed_kn, row.where)
    _add_vmg_rows(polar, winds_kn, named)
    return polar


def _is_labelled_as_winds(row: Row) -> bool:
    return bare(row.cells[0]).startswith(("tw", "wind", "truewind", "angle"))


def _winds_kn(winds_row: Row, polar: Polar) -> list[float]:
    winds = winds_row.numbers(1)
    if not _rise(winds):
        raise InputError(f"{winds_row.where}: the wind speeds must rise")
    unit = next((unit for unit in KNOTS_IN if bare(winds_row.cells[0]).endswith(unit)), "kn")
    if KNOTS_IN[unit] != 1:
        polar.warnings.append(
            f"winds are as headed, {winds_row.cells[0]!r}, and boat speeds in knots"
        )
    if max(winds) * KNOTS_IN[unit] > 100:
        raise InputError(
            f"{winds_row.where}: these are angles; wind speeds go across, and angles down"
        )
    return [round(wind * KNOTS_IN[unit], 2) for wind in winds]


def _meaning_of(row: Row) -> tuple[str, str]:
    """A certificate's row is of a leg, and of its VMG or its angle."""
    for leg, words in _LEGS.items():
        if found := re.search(f"(?:{words})(vmg|angle)", bare(row.cells[0])):
            return leg, found[1]
    raise InputError(f"{row.where}: {row.cells[0]!r:.30} is not an angle")


def _speeds_kn(row: Row) -> list[float]:
    values = row.numbers(1)
    are_allowances = all(value >= _SHORTEST_ALLOWANCE_S for value in values) and len(values) > 1
    return list(map(allowance_in_kn, values)) if are_allowances else values


def _add_vmg_rows(polar: Polar, winds_kn: list[float], named: dict[tuple[str, str], Row]) -> None:
    for leg in _LEGS:
        if vmgs := named.get((leg, "vmg")):
            if not (angles := named.get((leg, "angle"))):
                raise InputError(f"{vmgs.where}: this VMG has no row of angles")
            polar.dialect = "ORC certificate table"
            for point in zip(winds_kn, angles.numbers(1), _speeds_kn(vmgs), strict=True):
                polar.add_vmg(*point, vmgs.where)


def _rise(values: list[float]) -> bool:
    return all(before < after for before, after in pairwise(values))
