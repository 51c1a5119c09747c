"""A log with a message on each line. One file may mix the dialects, as a Signal K server's does."""

import re
from collections.abc import Iterable
from typing import Any

import msgspec

from racesim.formats.logs.instruments.best_wind import cross_checked, readings_of, winds_of
from racesim.formats.logs.instruments.gauges import WIND_SPEED_FOR, Gauge
from racesim.formats.logs.instruments.panel import Panel
from racesim.formats.logs.instruments.recording import Recording
from racesim.formats.logs.instruments.timeline import timeline_of, unwound
from racesim.formats.logs.instruments.twins import told_apart
from racesim.formats.logs.network import canboat
from racesim.formats.logs.network.canboat import Canboat
from racesim.formats.logs.network.nmea_0183 import SENTENCE, Nmea0183
from racesim.formats.logs.network.signal_k import SignalK
from racesim.formats.logs.network.stamps import LONGEST_PREFIX, Stamps
from racesim.formats.logs.wind_log import Readings, WindLog

_JSON_MESSAGE = re.compile(r'"updates"\s*:\s*\[\s*\{|[{,]\s*"pgn"\s*:')
_START_OF_A_MESSAGE = re.compile(r"[$!{]")


def is_a_message(line: str) -> bool:
    return any(each.search(line) for each in (SENTENCE, _JSON_MESSAGE, canboat.RAW, canboat.TEXT))


def read_messages(lines: Iterable[str], path: str) -> WindLog:
    network = _Network(path)
    network.take(lines)
    return WindLog(path, " and ".join(network.dialects), network.readings())


class _Network:
    def __init__(self, path: str) -> None:
        self.dialects: dict[str, None] = {}
        """Those heard, in that order."""
        self._recording = recording = Recording(path)
        self._stamps = Stamps(recording)
        self._nmea, self._signal_k = Nmea0183(recording), SignalK(recording)
        self._canboat = Canboat(recording, self._stamps)

    def take(self, lines: Iterable[str]) -> None:
        for line in lines:
            if line[0] == "$" and line.find("*", 0, -4) < 0:
                # Most lines of most logs: a sentence, with nothing before or after it.
                dialect = Nmea0183.name if self._nmea.take(line, "") else None
            else:
                dialect = self._take_stamped(line)
            if dialect:
                self.dialects[dialect] = None
            elif line.strip():
                self._recording.notes.skipped["lines that are not one whole message"] += 1

    def readings(self) -> Readings:
        self._nmea.finish()
        self._signal_k.finish()
        path, notes = self._recording.path, self._recording.notes
        sources, clocks = [], []
        for source in self._recording.take_sources():
            if source.feed.gauge is Gauge.CLOCK:
                clocks.append(unwound(source, notes))
            else:
                sources += told_apart(source)
        vanes = [each for each in sources if each.feed.gauge in WIND_SPEED_FOR]
        if not any(len(each.places) for each in vanes):
            notes.skip("readings with no direction", sum(each.missing for each in vanes))
            raise notes.refusal(f"{path} has no wind direction or wind angle")
        clocks = [twin for each in clocks + self._stamps.clocks() for twin in told_apart(each)]
        if not clocks:
            raise notes.refusal(f"{path} has no time: no RMC, ZDA, GGA or GLL, and no time stamps")
        panel = Panel(sources, timeline_of(clocks, notes))
        if not (winds := winds_of(panel, notes)):
            raise notes.refusal(f"{path} has no wind that can be placed and timed")
        return readings_of(cross_checked(winds, panel, notes), panel, notes)

    def _take_stamped(self, line: str) -> str | None:
        """Gives its dialect, if it has one."""
        if not (found := _START_OF_A_MESSAGE.search(line)):
            return Canboat.name if self._canboat.take_line(line) else None
        start = found.start()
        port = self._stamps.take_prefix(line[:start]) if 0 < start <= LONGEST_PREFIX else ""
        if found[0] == "{" and (message := _json_object(line[start:])):
            if self._signal_k.take(message):
                return SignalK.name
            if self._canboat.take_json(message, is_stamped=any(map(str.isdigit, line[:start]))):
                return Canboat.name
        if not start:
            self._stamps.take_suffix(line)
        return Nmea0183.name if self._nmea.take(line, port) else None


def _json_object(text: str) -> dict[str, Any] | None:
    """It may be one line of a list."""
    try:
        return msgspec.json.decode(text.rstrip().rstrip(",]"), type=dict[str, Any])
    except (ValueError, RecursionError):
        return None
