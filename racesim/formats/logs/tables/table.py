"""Any table with a time and a wind: Expedition's, NDBC's or a spreadsheet's."""

from array import array
from collections.abc import Iterable, Sequence

import numpy as np

from racesim import files
from racesim.errors import InputError
from racesim.formats.logs.clocks import Clock
from racesim.formats.logs.instruments.best_wind import readings_of, winds_of
from racesim.formats.logs.instruments.panel import Panel
from racesim.formats.logs.instruments.recording import Recording
from racesim.formats.logs.instruments.timeline import Timeline
from racesim.formats.logs.tables import column_units
from racesim.formats.logs.tables.columns import TitleRow, cells_of, title_rows_in
from racesim.formats.logs.tables.layout import Layout, Row
from racesim.formats.logs.tables.sides import check_sides
from racesim.formats.logs.tables.spares import with_needed_spares
from racesim.formats.logs.tables.values import RowValues
from racesim.formats.logs.wind_log import Readings, WindLog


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
        self._values = RowValues(caption, titles, self._recording)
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
        panel = Panel(with_needed_spares(self._recording, self._spares, timeline), timeline)
        if not (winds := winds_of(panel, notes)):
            raise notes.refusal(
                f"{path}: no row has a direction; that takes 'TWD', or 'TWA' and 'HDG', or 'AWA',"
                " 'AWS', 'HDG' and 'BSP'"
            )
        best = winds[0].source
        check_sides(best, path)
        self._values.tell_assumptions({each.feed.gauge for each in best.workings.sources})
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
            titles = column_units.with_units_from(row, self._titles, self._where(line_number))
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
