"""Wind speeds across and angles down: OpenCPN, qtVlm, MaxSea, and ORC's CSV and certificate."""

from itertools import pairwise, takewhile

from racesim.errors import InputError
from racesim.formats.cells import bare, number
from racesim.formats.polars.polar import Polar, Units, allowance_in_kn, blanks_filled
from racesim.formats.polars.rows import Row
from racesim.formats.polars.targets import NARROWEST_DEG, LabelledRow, add_targets

_SHORTEST_ALLOWANCE_S = 100  # a mile, which no table of speeds reaches


def is_row_of_winds(row: Row) -> bool:
    """A corner that is no wind speed, then rising numbers."""
    if number(row.cells[0]):
        return False
    winds = [number(cell) for cell in row.cells[1:]]
    if _is_labelled_as_winds(row):
        # Even with a spoilt cell, so that the error names this line.
        return 2 * winds.count(None) < len(winds)
    return len(winds) > 1 and None not in winds and _rise(row.numbers(1))


def check_nothing_is_above(winds_row: Row, row_above: Row) -> None:
    """If the real winds are unreadable, a row of rising VMGs would pass for them."""
    is_as_wide = len(row_above.cells) == len(winds_row.cells)
    is_of_numbers = None not in map(number, row_above.cells[1:])
    if is_as_wide and is_of_numbers and not _is_labelled_as_winds(winds_row):
        raise InputError(f"{row_above.where}: there is no row of wind speeds above these numbers")


def read_grid(winds_row: Row, rows: list[Row], units: Units) -> Polar:
    """As far as any second table."""
    polar, winds = Polar("grid", units), _winds(winds_row, units)
    labelled = []
    for row in takewhile(lambda row: not _begins_another_table(row, winds), rows):
        angle_deg = number(row.cells[0])
        if angle_deg is None and 2 * sum(map(bool, map(number, row.cells))) < len(winds):
            polar.warnings.append(f"skipped {row.where}, which is no row of speeds")
            continue
        values = _one_for_each(winds, row)
        if angle_deg is not None:
            polar.add_row(winds, angle_deg, _as_speeds(values), row.where)
        elif row.cells[0][:1].isdigit() or not row.cells[0]:
            raise InputError(f"{row.where}: {row.cells[0]!r:.30} is not an angle")
        else:
            could_be_angles = max(value or 0 for value in values) <= 180
            filled = blanks_filled(winds, values if could_be_angles else _as_speeds(values))
            labelled.append(LabelledRow(row.where, row.cells[0], filled))
    add_targets(polar, winds, labelled)
    return polar


def _is_labelled_as_winds(row: Row) -> bool:
    return bare(row.cells[0]).startswith(("tw", "wind", "truewind", "angle"))


def _begins_another_table(row: Row, winds: list[float]) -> bool:
    """Rows such as "TWA" and "Windward VMG" have the label of one, but not its round numbers."""
    if not is_row_of_winds(row):
        return False
    values = [number(cell) or 0.0 for cell in row.cells[1:]]
    are_round = values[0] < NARROWEST_DEG and all(value.is_integer() for value in values)
    return values == winds or (are_round and _is_labelled_as_winds(row))


def _winds(winds_row: Row, units: Units) -> list[float]:
    winds = winds_row.numbers(1)
    if not _rise(winds):
        raise InputError(f"{winds_row.where}: the wind speeds must rise")
    if max(winds) * units.wind.kn > 100:
        raise InputError(
            f"{winds_row.where}: these are angles; wind speeds go across, and angles down"
        )
    return winds


def _one_for_each(winds: list[float], row: Row) -> list[float | None]:
    row = row.padded_to(1 + len(winds))
    if len(row.cells) - 1 != len(winds):
        raise InputError(
            f"{row.where}: {len(row.cells) - 1} speeds for {len(winds)} winds; write - for one"
            " that is missing"
        )
    return row.values(1)


def _as_speeds(values: list[float | None]) -> list[float | None]:
    given = [value for value in values if value is not None]
    are_allowances = len(given) > 1 and min(given) >= _SHORTEST_ALLOWANCE_S
    return [value and allowance_in_kn(value) for value in values] if are_allowances else values


def _rise(values: list[float]) -> bool:
    return all(before < after for before, after in pairwise(values))
