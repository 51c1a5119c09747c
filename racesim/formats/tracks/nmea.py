"""The positions in an NMEA 0183 log, and what its instruments said."""

from array import array
from collections.abc import Iterable, Iterator

import numpy as np

from racesim.arrays import Bools, Floats
from racesim.errors import InputError
from racesim.formats.cells import number
from racesim.formats.logs import messages, nmea_0183
from racesim.formats.logs.panel import Panel
from racesim.formats.logs.sources import Gauge
from racesim.formats.logs.wind_log import DAY_S, Notes
from racesim.formats.tracks.fixes import Collector, FileClock, Fixes, MeasuredWind, Series
from racesim.formats.units import KNOT_MPS

# The fields of the time, of the latitude, and of the flags that tell whether it is a fix.
_LAYOUTS = {"RMC": (0, 2, (1, 11)), "GGA": (0, 1, (5,)), "GNS": (0, 1, (5,)), "GLL": (4, 0, (5, 6))}
_KINDS = {*_LAYOUTS, "ZDA"}
_NO_FIX = "VNEMS0678"
"""Void, no fix, dead reckoning, manual input and a simulator: as letters, and as GGA's digits."""

_MOST_SENDERS = 8
_SILENT_S = 5.0
_FASTEST_MPS = 40


def read_nmea(lines: Iterable[str], notes: Notes) -> Fixes:
    positions, of_instruments = _Positions(notes), Notes(notes.path)
    passed_on = positions.take(lines)
    try:
        dialect, panel = messages.read_panel(passed_on, of_instruments)
        fixes = positions.fixes()
        if len(fixes.times_s):
            _add_instruments(fixes, dialect, panel, of_instruments, positions.has_wind)
        return fixes
    except InputError as error:
        for _ in passed_on:  # the rest of the positions
            pass
        if positions.has_wind:
            notes.assumed.add(f"its wind is not used: {error}")
        return positions.fixes()


class _Positions:
    def __init__(self, notes: Notes) -> None:
        self.has_wind = False
        self._notes, self._all = notes, Collector(notes)
        self._senders: dict[tuple[str, str], int] = {}
        self._sender_of_fix = array("H")
        self._now_s: float | None = None
        self._undated: tuple[int, float] | None = None
        """Once a date is heard: how many fixes came before it, and how far behind they are."""

    def take(self, lines: Iterable[str]) -> Iterator[str]:
        """Passes on the lines as it reads them, but only one a second of each kind."""
        second: float | None = None
        heard: set[tuple[str, str, bool]] = set()
        for line in lines:
            for talker, kind, fields in nmea_0183.sentences_in(line, _KINDS, self._notes):
                self._take_sentence(talker, kind, fields)
            if self._now_s is not None and second != self._now_s // 1:
                second, heard = self._now_s // 1, set()
            if found := nmea_0183.SENTENCE.search(line):
                key = (found[2], found[3], ",T," in line)  # MWV may be true or apparent
                if key not in heard or second is None:
                    heard.add(key)
                    self.has_wind |= found[3] in nmea_0183.OF_THE_WIND
                    yield line

    def fixes(self) -> Fixes:
        fixes = self._all.fixes("NMEA 0183", FileClock(has_date=self._undated is not None))
        count, behind_s = self._undated or (0, 0.0)
        fixes.times_s = fixes.times_s + behind_s * (np.arange(len(fixes.times_s)) < count)
        return fixes.only(self._from_one_aerial(fixes.times_s))

    def _take_sentence(self, talker: str, kind: str, fields: nmea_0183.Fields) -> None:
        if kind == "ZDA":
            self._time_s(fields[0], nmea_0183.midnight_s(*fields[1:4]))
            return
        time, place, flags = _LAYOUTS[kind]
        ddmmyy = fields[8] if kind == "RMC" else ""
        day_s = nmea_0183.midnight_s(ddmmyy[:2], ddmmyy[2:4], ddmmyy[4:])
        # GNS has a letter for each constellation, and one with a fix will do.
        is_void = any(fields[flag] and not fields[flag].strip(_NO_FIX) for flag in flags)
        if is_void or (time_s := self._time_s(fields[time], day_s)) is None:
            self._notes.skipped["sentences with no fix"] += 1
            return
        north, east = fields[place : place + 2], fields[place + 2 : place + 4]
        if self._all.add(time_s, _degrees(*north), _degrees(*east)):
            self._sender_of_fix.append(self._senders.setdefault((talker, kind), len(self._senders)))

    def _time_s(self, hhmmss: str, day_s: int) -> float | None:
        """With no date of its own, it is the nearest such time to the last that was heard."""
        if (of_day_s := nmea_0183.time_of_day_s(hhmmss)) is None:
            return None
        last_s = of_day_s if self._now_s is None else self._now_s
        self._now_s = nearest_s = of_day_s + DAY_S * round((last_s - of_day_s) / DAY_S)
        if day_s:
            self._now_s = day_s + of_day_s
            self._undated = self._undated or (len(self._all), self._now_s - nearest_s)
        return self._now_s

    def _from_one_aerial(self, times_s: Floats) -> Bools:
        """Two would zigzag. So the sender with most fixes is read, and others in its silences."""
        senders, kept = np.asarray(self._sender_of_fix), np.zeros(len(times_s), bool)
        for sender in np.argsort(-np.bincount(senders), kind="stable")[:_MOST_SENDERS]:
            known, own = np.flatnonzero(kept), np.flatnonzero(senders == sender)
            bounds_s = np.concatenate([[-np.inf], times_s[known], [np.inf]])
            after = known.searchsorted(own)
            clear_s = np.minimum(times_s[own] - bounds_s[after], bounds_s[after + 1] - times_s[own])
            is_silent = bounds_s[after + 1] - bounds_s[after] > _SILENT_S
            kept[own[is_silent & (clear_s > 0)]] = True
        return kept


def _degrees(ddmm: str, hemisphere: str) -> float | None:
    if (value := number(ddmm)) is None:
        return None
    whole, minutes = divmod(value, 100)
    return (whole + minutes / 60) * (-1 if hemisphere in ("S", "W") else 1)


def _add_instruments(
    fixes: Fixes, dialect: str, panel: Panel, notes: Notes, has_wind: bool
) -> None:
    # One sentence may have a date where another has none.
    days_s = DAY_S * round((fixes.times_s[0] - float(panel.timeline.values[0])) / DAY_S)

    def series(gauge: Gauge, scale: float, most: float) -> Series | None:
        if not panel.sources[gauge]:
            return None
        best = panel.sources[gauge][0].source
        times_s = panel.timeline.at(best.places).astype(float) + days_s
        return Series.of(times_s, best.values.astype(float) * scale, most, best.feed.is_magnetic)

    if headings := series(Gauge.HEADING, 1.0, np.inf):
        fixes.headings_deg = headings._replace(values=headings.values % 360)
    fixes.water_speeds_mps = series(Gauge.BOAT_SPEED, KNOT_MPS, _FASTEST_MPS)
    if has_wind:
        try:
            log = messages.wind_log_of(dialect, panel, notes)
        except InputError as error:
            fixes.notes.assumed.add(f"its wind is not used: {error}")
        else:
            times_s = log.began_s + days_s + log.times_s
            fixes.wind = MeasuredWind(times_s, log.directions_deg.astype(float), log.mean_speed_kn)
