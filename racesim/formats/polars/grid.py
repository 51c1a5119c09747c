"""Wind speeds across and angles down: OpenCPN, qtVlm, MaxSea, and ORC's CSV and certificate."""

from itertools import pairwise

from racesim.errors import InputError
from racesim.formats.cells import bare, number
from racesim.formats.polars.polar import Polar
from racesim.formats.polars.rows import Row

_ANGLES_OF_VMG = {
    "beatvmg": ("beatangles", "beatangle"),
    "runvmg": ("gybeangles", "gybeangle", "runangles", "runangle"),
}


def is_heading(row: Row) -> bool:
    """A corner that is no wind speed, then rising numbers."""
    winds_kn = [number(cell) for cell in row.cells[1:]]
    if number(row.cells[0]):
        return False
    if bare(row.cells[0]).startswith(("tw", "wind", "angle")):
        # Even with a spoilt cell, so that the error names this line.
        return 2 * winds_kn.count(None) < len(winds_kn)
    return len(winds_kn) > 1 and None not in winds_kn and _rise(row.numbers(1))


def read_grid(heading: Row, rows: list[Row]) -> Polar:
    polar, winds_kn, named = Polar("grid"), heading.numbers(1), {}
    if not _rise(winds_kn):
        raise InputError(f"{heading.where}: the wind speeds must rise")
    if max(winds_kn) > 100:
        raise InputError(
            f"{heading.where}: these are angles; wind speeds go across, and angles down"
        )
    for row in rows:
        angle_deg, name = number(row.cells[0]), bare(row.cells[0])
        if angle_deg is None and not any(map(number, row.cells[1:])):
            polar.warnings.append(f"skipped {row.where}, which holds no speeds")
            continue
        if len(row.cells) - 1 != len(winds_kn):
            raise InputError(
                f"{row.where}: {len(row.cells) - 1} speeds for {len(winds_kn)} winds; write 0"
                " for one that is missing"
            )
        if angle_deg is not None:
            for wind_kn, speed_kn in zip(winds_kn, row.numbers(1), strict=True):
                polar.add(wind_kn, angle_deg, speed_kn, row.where)
        elif name in _ANGLES_OF_VMG or any(name in each for each in _ANGLES_OF_VMG.values()):
            named[name] = row
        else:
            raise InputError(f"{row.where}: {row.cells[0]!r:.30} is not an angle")
    _add_vmg_rows(polar, winds_kn, named)
    return polar


def _add_vmg_rows(polar: Polar, winds_kn: list[float], named: dict[str, Row]) -> None:
    for name in filter(named.get, _ANGLES_OF_VMG):
        vmgs = named[name]
        angles = next((named[each] for each in _ANGLES_OF_VMG[name] if each in named), None)
        if angles is None:
            raise InputError(f"{vmgs.where}: this VMG has no row of angles")
        polar.dialect = "ORC certificate table"
        for point in zip(winds_kn, angles.numbers(1), vmgs.numbers(1), strict=True):
            polar.add_vmg(*point, vmgs.where)


def _rise(values: list[float]) -> bool:
    return all(before < after for before, after in pairwise(values))
