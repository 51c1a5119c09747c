"""Wind speeds across and angles down: OpenCPN, qtVlm, MaxSea, and ORC's CSV and certificate."""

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
    named = bare(row.cells[0]).startswith(("tw", "wind", "angle"))
    if number(row.cells[0]):
        return False
    if named:  # even with a spoilt cell, so that the error names this line
        return 2 * winds_kn.count(None) < len(winds_kn)
    return (
        len(winds_kn) > 1 and None not in winds_kn and row.numbers(1) == sorted(set(row.numbers(1)))
    )


def read_grid(heading: Row, rows: list[Row]) -> Polar:
    polar, winds_kn, named = Polar("grid"), heading.numbers(1), {}
    if winds_kn != sorted(set(winds_kn)):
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

    for name, spellings in _ANGLES_OF_VMG.items():
        if vmgs := named.get(name):
            if not (angles := next(filter(None, map(named.get, spellings)), None)):
                raise InputError(f"{vmgs.where}: this VMG has no row of angles")
            polar.dialect = "ORC certificate table"
            for wind_kn, angle_deg, vmg_kn in zip(
                winds_kn, angles.numbers(1), vmgs.numbers(1), strict=True
            ):
                polar.add_vmg(wind_kn, angle_deg, vmg_kn, vmgs.where)
    return polar
