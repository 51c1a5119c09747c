"""Any table with a time and a wind: Expedition's, NDBC's or a spreadsheet's."""

import re
from array import array
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from racesim import files
from racesim.angles import wrapped_deg
from racesim.errors import InputError
from racesim.formats.cells import LONGEST_CELL, bare, number
from racesim.formats.logs.clocks import Clock
from racesim.formats.logs.columns import (
    Column,
    Layout,
    Row,
    TitleRow,
    cells_of,
    is_magnetic,
    title_rows_in,
    with_units_from,
)
from racesim.formats.logs.panel import Panel, Timeline, is_stuck
from racesim.formats.logs.sources import ANGLES, WIND_SPEED_FOR, Feed, Gauge, Recording, Source
from racesim.formats.logs.true_wind import Wind, readings_of, winds_of
from racesim.formats.logs.wind_log import Readings, WindLog
from racesim.formats.units import (
    KNOTS,
    METRES_A_SECOND,
    RADIAN_DEG,
    RADIANS,
    SPEED_UNIT,
    SpeedUnit,
    speed_unit,
    speed_units_in,
)

_Value = tuple[Feed, str, float]
"""With its column's title. A spare column's feed has a rank above 0."""

_BESIDE_A_DIRECTION = (Gauge.TRUE_WIND_SPEED, Gauge.VARIATION)

_SPEED_WITH_A_UNIT = re.compile(rf"\s*([\d.,]+)\s*({SPEED_UNIT})\s*", re.IGNORECASE)

_SWING_OF_A_TACK_DEG = 55.0


def read_table(
    caption: Sequence[str], titles: TitleRow, lines: Iterable[str], path: str
) -> WindLog:
    """`caption` is the lines above the titles, and `lines` are those below."""
    table = _Table(caption, titles, path)
    for line_number, line in enumerate(lines, start=len(caption) + 2):
        table.take(line_number, line)
    dialect, readings = table.dialect, table.readings()
    del table  # with all that it has recorded
    return WindLog(path, dialect, readings)


class _Table:
    def __init__(self, caption: Sequence[str], titles: TitleRow, path: str) -> None:
        self._recording, self._clock = Recording(path), Clock(titles.time.unit)
        self._spares, self._timed_rows = Recording(path), array("I")
        self._first_skipped, self._example = 0, "there are no rows"
        self._titles, self._layout = titles, Layout(titles)
        self._values = _RowValues(caption, titles, self._recording)
        self._awaits_units = True

    @property
    def dialect(self) -> str:
        return self._titles.dialect + ", sparse" * self._layout.is_sparse

    def take(self, line_number: int, line: str) -> None:
        if len(line) >= files.LONGEST_LINE and "\0" not in line:  # zeros are only damage
            limit = f"the limit of {files.LONGEST_LINE:,} characters"
            raise InputError(f"{self._where(line_number)}: longer than {limit}")
        row = cells_of(line, self._titles.delimiter)
        if not any(row):
            return
        when = row[at] if (at := self._titles.time.place) < len(row) else ""
        is_a_remark = row[0].lstrip().startswith(("!", "#"))
        if is_a_remark or not any(map(str.isdigit, when)):
            if not (self._take_preamble(line_number, line, row) or is_a_remark):
                self._skip(line_number, row)
        elif (aligned := self._layout.under_the_titles(row)) is None:
            if not self._timed_rows:  # one spoilt row among sound ones is only skipped
                cause = f"{len(row)} cells under {len(self._titles.titles)} titles"
                raise InputError(f"{self._where(line_number)}: {cause}")
            self._skip(line_number, row)
        elif not self._take_reading(aligned):
            self._skip(line_number, row)

    def readings(self) -> Readings:
        path, notes = self._recording.path, self._recording.notes
        if not (self._recording.wind_readings or self._spares.wind_readings):
            raise InputError(f"{path}: no row has a time and a direction; {self._example}")
        times_s = self._clock.times_s(path, notes.assumed)
        timeline = Timeline(self._titles.time.title, np.asarray(self._timed_rows), times_s)
        panel = Panel(_with_needed_spares(self._recording, self._spares, timeline), timeline)
        if not (winds := winds_of(panel, notes)):
            raise notes.refusal(
                f"{path}: no row has a direction; that takes 'TWD', or 'TWA' and 'HDG', or 'AWA',"
                " 'AWS', 'HDG' and 'BSP'"
            )
        best = winds[0].source
        _check_sides(best, path)
        self._values.tell_assumptions({each.feed.gauge for each in best.provenance.sources})
        for other in winds[1:]:
            if other.source.gauge is not best.gauge:
                alone = np.isin(other.source.places, best.places, invert=True).sum()
                notes.skip(f"rows that give the wind only as {other.name!r}", alone)
        return readings_of(winds, panel, notes)

    def _take_preamble(self, line_number: int, line: str, row: Row) -> bool:
        """New titles, as Expedition writes when its channels change; their numbers; or units."""
        if self._layout.take_channels(row):
            return True
        titles = next(title_rows_in(line), None)
        if titles is None and self._awaits_units:
            titles = with_units_from(row, self._titles, self._where(line_number))
            if titles == self._titles:
                return False
        if titles:
            self._titles, self._layout, self._awaits_units = titles, Layout(titles), True
            self._values.set_titles(titles)
            if not self._timed_rows:
                self._clock = Clock(titles.time.unit)
        return bool(titles)

    def _take_reading(self, row: Row) -> bool:
        """Whether the row is accounted for."""
        titles, recording, self._awaits_units = self._titles, self._recording, False
        if titles.boat and row[titles.boat.place].strip() not in ("0", ""):
            recording.notes.skipped["rows of other boats"] += 1
            return True
        values, has_wind = self._values.of(row)
        date = row[titles.date.place] if titles.date else ""
        if not (values and self._clock.take(row[titles.time.place], date)):
            return False
        recording.place = self._spares.place = recording.place + 1
        self._timed_rows.append(recording.place)
        for feed, title, value in values:
            (self._spares if feed.rank else recording).note(feed, title, value)
        return has_wind

    def _skip(self, line_number: int, row: Row) -> None:
        self._first_skipped = self._first_skipped or line_number
        why = f"rows with no time or no direction, first at line {self._first_skipped}"
        self._recording.notes.skipped[why] += 1
        if line_number == self._first_skipped:
            self._example = f"line {line_number} is {' '.join(row)!r:.60}"

    def _where(self, line_number: int) -> str:
        return f"{self._recording.path}, line {line_number}"


class _RowValues:
    def __init__(self, caption: Sequence[str], titles: TitleRow, recording: Recording) -> None:
        self._notes, self._cells_have_units = recording.notes, False
        self._usual_unit = _unit_in_the_caption(caption) or KNOTS
        if titles.dialect == "NDBC":
            self._usual_unit = METRES_A_SECOND
        self.set_titles(titles)

    def set_titles(self, titles: TitleRow) -> None:
        self._titles = titles
        columns = {
            gauge: (_feed_of(gauge, each, self._usual_unit), each.title, each.place)
            for gauge, each in titles.gauges.items()
        }
        self._direction = columns.pop(Gauge.WIND_DIRECTION, None)
        self._others = list(columns.values())
        self._beside_it = [columns[gauge] for gauge in _BESIDE_A_DIRECTION if gauge in columns]
        for rank, (gauge, each) in enumerate(titles.spares, start=1):
            feed = _feed_of(gauge, each, self._usual_unit)._replace(rank=rank)
            is_twin = titles.titles.count(each.title) > 1
            spare = (feed, each.title + f" (column {each.place + 1})" * is_twin, each.place)
            self._others.append(spare)
            if gauge is Gauge.WIND_DIRECTION or gauge in _BESIDE_A_DIRECTION:
                self._beside_it.append(spare)

    def of(self, row: Row) -> tuple[list[_Value], bool]:
        """The row's values, and whether they give the wind. The wind angle and the boat's motion
        are read only if there is no direction, or it is 0, as an unused column may be."""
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
        if (speed_kn := _speed_with_its_unit_kn(cell)) is None:
            is_told = bool(cell.strip()) and not feed.rank
            self._notes.skip("speeds that are missing or unreadable", is_told)
            return None
        self._cells_have_units = True
        return speed_kn / (feed.scale or 1)


def _feed_of(gauge: Gauge, column: Column, usual: SpeedUnit) -> Feed:
    """`usual` is for a speed whose column has no unit."""
    if gauge not in ANGLES:
        return Feed(gauge, "{}", scale=(speed_unit(column.unit) or usual).kn)
    scale = RADIAN_DEG if column.unit in RADIANS else 1.0 if column.unit else None
    is_from_north = gauge in (Gauge.WIND_DIRECTION, Gauge.HEADING, Gauge.COURSE)
    return Feed(gauge, "{}", is_magnetic=is_from_north and is_magnetic(column), scale=scale)


def _unit_in_the_caption(lines: Iterable[str]) -> SpeedUnit | None:
    """The unit of speed that the lines mention, if there is only one."""
    mentioned = {unit for line in lines for _, unit in speed_units_in(line)}
    return mentioned.pop() if len(mentioned) == 1 else None


def _speed_with_its_unit_kn(cell: str) -> float | None:
    """Such as "7.2 m/s"."""
    if len(cell) > LONGEST_CELL or not (found := _SPEED_WITH_A_UNIT.fullmatch(cell)):
        return None
    speed, unit = number(found[1]), speed_unit(found[2])
    return speed * unit.kn if speed is not None and unit else None


def _with_needed_spares(firsts: Recording, spares: Recording, timeline: Timeline) -> list[Source]:
    """A second column of one thing is a source only if the first is stuck or empty."""
    sources = list(firsts.take_sources())
    for spare in sorted(spares.take_sources(), key=lambda each: each.feed.rank):
        rivals = [each for each in sources if each.feed.gauge is spare.feed.gauge]
        if _works(spare, timeline) and not any(_works(each, timeline) for each in rivals):
            sources.append(spare)
            firsts.notes.assumed |= spares.notes.assumed
        elif spare.feed.gauge in WIND_SPEED_FOR:
            why = f"rows that give the wind only as {spare.name!r}"
            firsts.notes.skip(why, _readings_alone(spare, rivals))
    return sources


def _works(source: Source, timeline: Timeline) -> bool:
    is_empty = np.isnan(source.values).all()
    return not (is_empty or is_stuck(timeline.at(source.places), source.values))


def _readings_alone(spare: Source, rivals: Sequence[Source]) -> int:
    is_alone = np.ones(len(spare.places), bool)
    for rival in rivals:
        is_alone &= np.isin(spare.places, rival.places, invert=True)
    return int(is_alone.sum())


def _check_sides(wind: Wind, path: str) -> None:
    """If wind angles leave out their side, the wind seems to swing right round at each tack."""
    angles_deg = wind.vane.values
    if wind.gauge is Gauge.WIND_DIRECTION or angles_deg.min() < 0 or angles_deg.max() > 180:
        return
    swings_deg = wrapped_deg(wind.directions_deg - wind.directions_deg[0])
    if np.ptp(np.percentile(swings_deg, [5, 95])) > _SWING_OF_A_TACK_DEG:
        raise InputError(
            f"{path}: {wind.vane.name!r} is never negative, though she seems to tack; make it"
            " negative where the wind is on her port side, or add a column 'TWD'"
        )
    wind.provenance.notes.assumed.add(
        f"{wind.vane.name!r} is never negative, so the wind is taken to be on her starboard side"
    )
