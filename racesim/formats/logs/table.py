"""Any table with a time and a wind: Expedition's, NDBC's or a spreadsheet's."""

import re
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from racesim import files
from racesim.angles import wrapped_deg
from racesim.errors import InputError
from racesim.formats import units
from racesim.formats.cells import LONGEST_CELL, bare, number
from racesim.formats.logs.clocks import Clock
from racesim.formats.logs.columns import BOAT, Column, Row, Titles, cells_of, titles_in
from racesim.formats.logs.panel import Panel, is_stuck
from racesim.formats.logs.sources import ANGLES, WIND_SPEED_FOR, Feed, Gauge, Recording, Source
from racesim.formats.logs.true_wind import Wind, log_of, winds_of
from racesim.formats.logs.wind_log import Notes, WindLog

_BESIDE_A_DIRECTION = (Gauge.WIND_DIRECTION, Gauge.TRUE_WIND_SPEED, Gauge.VARIATION)
_SPEED_WITH_A_UNIT = re.compile(rf"\s*([\d.,]+)\s*({units.SPEED_UNIT})\s*", re.IGNORECASE)

_SWING_OF_A_TACK_DEG = 55.0


def has_readings(titles: Titles, lines_below: Sequence[str]) -> bool:
    rows = (titles.padded(cells_of(line, titles.delimiter)) for line in lines_below)
    return any(number(row[vane.place]) is not None for row in rows for vane in titles.vanes)


class Table:
    """`caption` is the lines above the titles. A spare column's feed has a rank above 0."""

    def __init__(self, caption: Sequence[str], titles: Titles, notes: Notes) -> None:
        self._notes, self._first_line = notes, len(caption) + 2
        self._firsts, self._spares = Recording(notes), Recording(Notes(notes.path))
        self._first_skipped, self._example = 0, "there are no rows"
        mentioned = {unit for line in caption for _, unit in units.speed_units_in(line)}
        self._usual_unit = mentioned.pop() if len(mentioned) == 1 else units.KNOTS
        if titles.dialect == "NDBC":
            self._usual_unit = units.METRES_A_SECOND
        self._cells_have_units = False
        self._set_titles(titles)

    def read(self, lines: Iterable[str]) -> WindLog:
        for line_number, line in enumerate(lines, start=self._first_line):
            self._take(line_number, line)
        path, notes = self._notes.path, self._notes
        if not (self._firsts.wind_readings or self._spares.wind_readings):
            raise InputError(f"{path}: no row has a time and a direction; {self._example}")
        rows = np.arange(1, self._firsts.place + 1, dtype=np.uint32)
        times_s = self._clock.times_s(notes)
        timeline = Source(Feed(Gauge.CLOCK, "{}"), self._time.title, rows, times_s)
        panel = Panel(_with_needed_spares(self._firsts, self._spares, timeline), timeline)
        if not (winds := winds_of(panel, notes)):
            raise notes.refusal(
                f"{path}: no row has a direction; that takes 'TWD', or 'TWA' and 'HDG', or 'AWA',"
                " 'AWS', 'HDG' and 'BSP'"
            )
        best = winds[0].source
        _check_sides(best, path)
        self._tell_assumptions({each.feed.gauge for each in best.provenance.sources})
        for other in winds[1:]:
            if other.source.gauge is not best.gauge:
                alone = np.isin(other.source.places, best.places, invert=True).sum()
                notes.skip(f"rows that give the wind only as {other.name!r}", alone)
        dialect = self._titles.dialect + ", sparse" * bool(self._titles.channels)
        return log_of(dialect, winds, panel, notes)

    def _set_titles(self, titles: Titles) -> None:
        assert titles.time
        self._titles, self._time, self._awaits_units = titles, titles.time, True
        self._boat = BOAT.column_in(titles.cells) if titles.dialect == "Expedition" else None
        if not self._firsts.place:
            self._clock = Clock(titles.time.unit)
        self._columns = []
        for gauge, columns in titles.gauges.items():
            for rank, column in enumerate(columns):
                is_twin = rank > 0 and titles.cells.count(column.title) > 1
                title = column.title + f" (column {column.place + 1})" * is_twin
                feed = _feed_of(gauge, column, self._usual_unit)._replace(rank=rank)
                self._columns.append((feed, title, column.place))

    def _take(self, line_number: int, line: str) -> None:
        if len(line) >= files.LONGEST_LINE and "\0" not in line:  # zeros are only damage
            limit = f"the limit of {files.LONGEST_LINE:,} characters"
            raise InputError(f"{self._where(line_number)}: longer than {limit}")
        titles, width = self._titles, len(self._titles.cells)
        if not any(row := cells_of(line, titles.delimiter)):
            return
        is_a_remark = row[0].lstrip().startswith(("!", "#"))
        when = row[at] if (at := self._time.place) < len(row) else ""
        if is_a_remark or not any(map(str.isdigit, when)):
            is_taken = self._take_preamble(line_number, line, row) or is_a_remark
        else:
            cells = titles.aligned(row)
            # With only spaces between cells, an empty one leaves no trace.
            fits = len(cells) == width or bool(titles.delimiter and not any(cells[width:]))
            if not (fits or self._firsts.place):  # one spoilt row among sound ones is only skipped
                cause = f"{len(row)} cells under {width} titles"
                raise InputError(f"{self._where(line_number)}: {cause}")
            is_taken = fits and self._take_reading(titles.padded(cells))
        if not is_taken:
            self._first_skipped = first = self._first_skipped or line_number
            self._notes.skip(f"rows with no time or no direction, first at line {first}", 1)
            if line_number == first:
                self._example = f"line {line_number} is {' '.join(row)!r:.60}"

    def _take_preamble(self, line_number: int, line: str, row: Row) -> bool:
        """New titles, as Expedition writes when its channels change; their numbers; or units."""
        if self._titles.take_channels(row):
            return True
        if titles := next(filter(Titles.find_a_wind, titles_in(line)), None):
            self._set_titles(titles)
        elif self._awaits_units and self._titles.take_units(row, self._where(line_number)):
            self._set_titles(titles := self._titles)
        return bool(titles)

    def _take_reading(self, row: Row) -> bool:
        """Whether the row is accounted for."""
        date, self._awaits_units = self._titles.date, False
        if self._boat and row[self._boat.place].strip() not in ("0", ""):
            self._notes.skipped["rows of other boats"] += 1
            return True
        # The wind angle and the boat's motion are read only if there is no direction, or it is 0,
        # as an unused column may be.
        directions = self._titles.gauges.get(Gauge.WIND_DIRECTION)
        has_a_direction = bool(directions and number(row[directions[0].place]))
        values = [
            (feed, title, value)
            for feed, title, place in self._columns
            if feed.gauge in _BESIDE_A_DIRECTION or not has_a_direction
            if (value := self._value(row[place], feed)) is not None
        ]
        day = row[date.place] if date else ""
        if not (values and self._clock.take(row[self._time.place], day)):
            return False
        self._firsts.place = self._spares.place = self._firsts.place + 1
        for feed, title, value in values:
            (self._spares if feed.rank else self._firsts).note(feed, title, value)
        return has_a_direction or any(feed.gauge in WIND_SPEED_FOR for feed, _, _ in values)

    def _where(self, line_number: int) -> str:
        return f"{self._notes.path}, line {line_number}"

    def _tell_assumptions(self, used: Collection[Gauge]) -> None:
        titles, assumed = self._titles, self._notes.assumed
        if titles.is_vague:
            assumed.add(f"the column {titles.vanes[0].title!r} is taken to be the wind's")
        speeds = [gauge for gauge in titles.gauges if gauge in used and gauge not in ANGLES]
        if titles.dialect == "table" and not self._cells_have_units:
            for gauge in speeds:
                if not titles.gauges[gauge][0].unit:
                    whose = "wind" if gauge in WIND_SPEED_FOR.values() else "boat"
                    assumed.add(f"{whose} speeds are taken to be {self._usual_unit.name}")
        if not speeds:
            for title in titles.cells:
                if bare(title).startswith(("tws", "windspeed", "windavg")):
                    assumed.add(f"no speed in knots, m/s, km/h or mph is found in {title!r:.40}")

    def _value(self, cell: str, feed: Feed) -> float | None:
        """In the column's unit. A speed may have its own, as in "7.2 m/s"."""
        if (value := number(cell)) is not None or feed.gauge in ANGLES:
            return value
        found = _SPEED_WITH_A_UNIT.fullmatch(cell) if len(cell) <= LONGEST_CELL else None
        speed, unit = (number(found[1]), units.speed_unit(found[2])) if found else (None, None)
        if speed is not None and unit:
            self._cells_have_units = True
            return speed * unit.kn / (feed.scale or 1)
        if cell.strip() and not feed.rank:
            self._notes.skipped["speeds that are missing or unreadable"] += 1
        return None


def _feed_of(gauge: Gauge, column: Column, usual: units.SpeedUnit) -> Feed:
    """`usual` is for a speed whose column has no unit."""
    if gauge not in ANGLES:
        return Feed(gauge, "{}", scale=(units.speed_unit(column.unit) or usual).kn)
    scale = units.RADIAN_DEG if column.unit in units.RADIANS else 1.0 if column.unit else None
    is_from_north = gauge in (Gauge.WIND_DIRECTION, Gauge.HEADING, Gauge.COURSE)
    return Feed(gauge, "{}", is_magnetic=is_from_north and column.is_magnetic, scale=scale)


def _with_needed_spares(firsts: Recording, spares: Recording, timeline: Source) -> list[Source]:
    """A second column of one thing is a source only if the first is stuck or empty."""
    sources = list(firsts.take_sources())
    for spare in sorted(spares.take_sources(), key=lambda each: each.feed.rank):
        rivals = [each for each in sources if each.feed.gauge is spare.feed.gauge]
        if _works(spare, timeline) and not any(_works(each, timeline) for each in rivals):
            sources.append(spare)
            firsts.notes.assumed |= spares.notes.assumed
        elif spare.feed.gauge in WIND_SPEED_FOR:
            why = f"rows that give the wind only as {spare.name!r}"
            taken = np.concatenate([spare.places[:0], *(each.places for each in rivals)])
            firsts.notes.skip(why, np.isin(spare.places, taken, invert=True).sum())
    return sources


def _works(source: Source, timeline: Source) -> bool:
    is_empty = np.isnan(source.values).all()
    return not (is_empty or is_stuck(timeline.at(source.places), source.values))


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
    wind.provenance.assumed.add(
        f"{wind.vane.name!r} is never negative, so the wind is taken to be on her starboard side"
    )
