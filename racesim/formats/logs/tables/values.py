"""Recording the values in a table's rows, and telling what had to be assumed of them."""

from collections.abc import Collection, Sequence

from racesim.formats.cells import bare, number
from racesim.formats.logs.instruments.gauges import ANGLES, WIND_SPEED_FOR, Feed, Gauge
from racesim.formats.logs.instruments.recording import Recording
from racesim.formats.logs.tables import column_units
from racesim.formats.logs.tables.columns import TitleRow
from racesim.formats.logs.tables.layout import Row
from racesim.formats.units import KNOTS, METRES_A_SECOND

Value = tuple[Feed, str, float]
"""With its column's title. A spare column's feed has a rank above 0."""

_BESIDE_A_DIRECTION = (Gauge.TRUE_WIND_SPEED, Gauge.VARIATION)


class RowValues:
    def __init__(self, caption: Sequence[str], titles: TitleRow, recording: Recording) -> None:
        self._notes, self._cells_have_units = recording.notes, False
        self._usual_unit = column_units.unit_in_the_caption(caption) or KNOTS
        if titles.dialect == "NDBC":
            self._usual_unit = METRES_A_SECOND
        self.set_titles(titles)

    def set_titles(self, titles: TitleRow) -> None:
        self._titles = titles
        columns = {
            gauge: (column_units.feed_of(gauge, each, self._usual_unit), each.title, each.place)
            for gauge, each in titles.gauges.items()
        }
        self._direction = columns.pop(Gauge.WIND_DIRECTION, None)
        self._others = list(columns.values())
        self._beside_it = [columns[gauge] for gauge in _BESIDE_A_DIRECTION if gauge in columns]
        for rank, (gauge, each) in enumerate(titles.spares, start=1):
            feed = column_units.feed_of(gauge, each, self._usual_unit)._replace(rank=rank)
            is_twin = titles.titles.count(each.title) > 1
            spare = (feed, each.title + f" (column {each.place + 1})" * is_twin, each.place)
            self._others.append(spare)
            if gauge is Gauge.WIND_DIRECTION or gauge in _BESIDE_A_DIRECTION:
                self._beside_it.append(spare)

    def of(self, row: Row) -> tuple[list[Value], bool]:
        """And whether they say where the wind is from. The wind angle and the boat's motion are
        read only if there is no direction, or it is 0, as an unused column may be."""
        values, columns = [], self._others
        if self._direction:
            feed, title, place = self._direction
            if (direction := number(row[place])) is not None:
                values.append((feed, title, direction))
                columns = self._beside_it if direction else columns
        has_wind = bool(values)
        for feed, title, place in columns:
            if (cell := row[place]) and (value := self._value(cell, feed)) is not None:
                values.append((feed, title, value))
                has_wind = has_wind or feed.gauge in WIND_SPEED_FOR
        return values, has_wind

    def tell_assumptions(self, used: Collection[Gauge]) -> None:
        titles, assumed = self._titles, self._notes.assumed
        if titles.is_vague:
            assumed.add(f"the column {titles.vanes[0].title!r} is taken to be the wind's")
        speeds = [gauge for gauge in titles.gauges if gauge in used and gauge not in ANGLES]
        if titles.dialect == "table" and not self._cells_have_units:
            for gauge in speeds:
                if not titles.gauges[gauge].unit:
                    whose = "wind" if gauge in WIND_SPEED_FOR.values() else "boat"
                    assumed.add(f"{whose} speeds are taken to be {self._usual_unit.name}")
        if not speeds:
            for title in titles.titles:
                if bare(title).startswith(("tws", "windspeed", "windavg")):
                    assumed.add(f"no speed in knots, m/s, km/h or mph is found in {title!r:.40}")

    def _value(self, cell: str, feed: Feed) -> float | None:
        """In the column's unit."""
        if (value := number(cell)) is not None or feed.gauge in ANGLES:
            return value
        if (speed_kn := column_units.speed_with_its_unit_kn(cell)) is None:
            is_told = bool(cell.strip()) and not feed.rank
            self._notes.skip("speeds that are missing or unreadable", is_told)
            return None
        self._cells_have_units = True
        return speed_kn / (feed.scale or 1)
