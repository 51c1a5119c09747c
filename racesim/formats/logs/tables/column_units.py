"""The units of a table's columns: from their titles, a row of units, or a caption above."""

import re
from collections.abc import Iterable

from racesim.errors import InputError
from racesim.formats import units
from racesim.formats.cells import LONGEST_CELL, bare, number
from racesim.formats.logs.instruments.gauges import ANGLES, Feed, Gauge
from racesim.formats.logs.tables.columns import TitleRow
from racesim.formats.logs.tables.titles import ANGLE_UNITS, TIME_UNITS, Column, is_magnetic

_SPEED_WITH_A_UNIT = re.compile(rf"\s*([\d.,]+)\s*({units.SPEED_UNIT})\s*", re.IGNORECASE)


def feed_of(gauge: Gauge, column: Column, usual: units.SpeedUnit) -> Feed:
    """`usual` is for a speed whose column has no unit."""
    if gauge not in ANGLES:
        return Feed(gauge, "{}", scale=(units.speed_unit(column.unit) or usual).kn)
    scale = units.RADIAN_DEG if column.unit in units.RADIANS else 1.0 if column.unit else None
    is_from_north = gauge in (Gauge.WIND_DIRECTION, Gauge.HEADING, Gauge.COURSE)
    return Feed(gauge, "{}", is_magnetic=is_from_north and is_magnetic(column), scale=scale)


def unit_in_the_caption(lines: Iterable[str]) -> units.SpeedUnit | None:
    """If they mention only one."""
    mentioned = {unit for line in lines for _, unit in units.speed_units_in(line)}
    return mentioned.pop() if len(mentioned) == 1 else None


def speed_with_its_unit_kn(cell: str) -> float | None:
    """Such as "7.2 m/s"."""
    if len(cell) > LONGEST_CELL or not (found := _SPEED_WITH_A_UNIT.fullmatch(cell)):
        return None
    speed, unit = number(found[1]), units.speed_unit(found[2])
    return speed * unit.kn if speed is not None and unit else None


def with_units_from(row: list[str], titles: TitleRow, where: str) -> TitleRow:
    """The same titles, if it is no row of units."""

    def under(column: Column) -> str:
        return row[column.place].strip() if column.place < len(row) else ""

    def with_unit(column: Column, is_known: bool) -> Column:
        return column._replace(unit=bare(under(column))) if is_known and not column.unit else column

    def has_a_unit(gauge: Gauge, column: Column) -> bool:
        unit = bare(under(column))
        return unit in ANGLE_UNITS if gauge in ANGLES else bool(units.speed_unit(unit))

    gauges = {}
    is_of_units = any(under(c) == "°" or bare(under(c)) in ANGLE_UNITS for c in titles.vanes)
    for gauge, column in titles.gauges.items():
        unit, is_known = bare(under(column)), has_a_unit(gauge, column)
        if gauge is Gauge.TRUE_WIND_SPEED and is_of_units and unit and not is_known:
            raise InputError(
                f"{where}: {under(column)!r:.30} is no unit of speed that racesim knows; give the"
                " speeds in knots, m/s, km/h or mph"
            )
        gauges[gauge] = with_unit(column, is_known)
    time = with_unit(titles.time, bare(under(titles.time)) in TIME_UNITS)
    spares = [
        (gauge, with_unit(column, has_a_unit(gauge, column)))
        for gauge, column in titles.spares
        if gauge in ANGLES or has_a_unit(gauge, column) or not (is_of_units and under(column))
    ]
    return titles._replace(time=time, gauges=gauges, spares=spares)
