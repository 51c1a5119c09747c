"""A log with a message on each line. One file may mix the dialects, as a Signal K server's does."""

import re
from array import array
from collections import Counter
from collections.abc import Iterable
from functools import partial
from typing import Any

import msgspec
import numpy as np

from racesim.errors import InputError
from racesim.formats.logs import nmea_2000
from racesim.formats.logs.clocks import Clock
from racesim.formats.logs.nmea_0183 import SENTENCE, Nmea0183
from racesim.formats.logs.nmea_2000 import Canboat
from racesim.formats.logs.panel import Panel, timeline_of, unwrapped_clock
from racesim.formats.logs.signal_k import SignalK
from racesim.formats.logs.sources import WIND_SPEED_FOR, Feed, Gauge, Recording, Source
from racesim.formats.logs.true_wind import cross_checked, log_of, winds_of
from racesim.formats.logs.wind_log import Notes, WindLog

_JSON_MESSAGE = re.compile(r'"updates"\s*:\s*\[\s*\{|[{,]\s*"pgn"\s*:')
MESSAGES = (SENTENCE, _JSON_MESSAGE, nmea_2000.RAW, nmea_2000.TEXT)
_START_OF_A_MESSAGE = re.compile(r"[$!{]")

_LONGEST_PREFIX = 200

_STAMPS_FEED = Feed(Gauge.CLOCK, "the logger's time stamps", rank=100)  # after any GPS
_UNIX_TIME = r"(?<![\w.:])\d{10}(?:\d{3}){0,3}(?:\.\d+)?(?!\w)"
_TIME = re.compile(
    rf"""(?: \d{{1,4}} [-/.] (?: \d\d? | [a-z]{{3}} ) [-/.] \d{{1,4}} [-T_\s,;]{{1,3}} )?
    \d\d? : \d\d : \d\d (?: [.,] \d+ (?! , \d ) )? (?: \s? [ap]m \b )? (?: Z | [-+] \d\d :? \d\d )?
    | 20\d{{6}} [T_\s]? \d{{6}} | {_UNIX_TIME}
    | (?<![\w.:]) \d+ \. \d+ (?= \W* $ )  # seconds since the logger started""",
    re.IGNORECASE | re.VERBOSE,
)
_TAG_TIME = re.compile(r"(?<=[\\,]c:)\d+(?:\.\d+)?")
_TAG_SOURCE = re.compile(r"[\\,]s:([^,*\\]+)")
_PORT = re.compile(r"^\d{13};([^;]{2,});|\b(COM\d+|tty\w+|(?:TCP|UDP)[:\w.]*)", re.IGNORECASE)
_AFTER_THE_CHECKSUM = re.compile(rf"\*\w\w[,;\s](?:[^$!]*[,;\s])?({_UNIX_TIME})")


def read_messages(lines: Iterable[str], notes: Notes) -> WindLog:
    return wind_log_of(*read_panel(lines, notes, needs_wind=True), notes)


def wind_log_of(dialect: str, panel: Panel, notes: Notes) -> WindLog:
    if not (winds := winds_of(panel, notes)):
        raise notes.refusal(f"{notes.path} has no wind that can be placed and timed")
    return log_of(dialect, cross_checked(winds, panel, notes), panel, notes)


def read_panel(lines: Iterable[str], notes: Notes, needs_wind: bool = False) -> tuple[str, Panel]:
    """With the log's dialects."""
    stamps = _Stamps(recording := Recording(notes))
    dialect = _record(lines, recording, stamps)
    sources, clocks = [], []
    for source in recording.take_sources():
        if source.feed.gauge is Gauge.CLOCK:
            clocks.append(unwrapped_clock(source, notes))
        else:
            sources += source.by_device()
    vanes = [each for each in sources if each.feed.gauge in WIND_SPEED_FOR]
    if needs_wind and not any(len(each.places) for each in vanes):
        notes.skip("readings with no direction", sum(each.missing for each in vanes))
        raise notes.refusal(f"{notes.path} has no wind direction or wind angle")
    clocks = [twin for each in clocks + stamps.clocks() for twin in each.by_device()]
    if not clocks:
        raise notes.refusal(
            f"{notes.path} has no time: no RMC, ZDA, GGA or GLL, and no time stamps"
        )
    return dialect, Panel(sources, timeline_of(clocks, notes))


def _record(lines: Iterable[str], recording: Recording, stamps: "_Stamps") -> str:
    """Gives each line to its dialect's reader. Returns the dialects, in the order first heard."""
    nmea, signal_k = Nmea0183(recording), SignalK(recording)
    canboat = Canboat(recording, partial(stamps.take_prefix, or_seconds=True))

    def take(line: str) -> str | None:
        if not (found := _START_OF_A_MESSAGE.search(line)):
            return canboat.name if canboat.take_line(line) else None
        start = found.start()
        port = stamps.take_prefix(line[:start]) if 0 < start <= _LONGEST_PREFIX else ""
        if found[0] == "{" and (message := _json_object(line[start:])):
            if signal_k.take(message):
                return signal_k.name
            if canboat.take_json(message, is_stamped=any(map(str.isdigit, line[:start]))):
                return canboat.name
        if not start and (found := _AFTER_THE_CHECKSUM.search(line[-_LONGEST_PREFIX:])):
            stamps.take_time(found[1])
        return nmea.name if nmea.take(line, port) else None

    dialects = Counter(take(line) for line in lines if not line.isspace())
    recording.notes.skip("lines that are not one whole message", dialects[None])
    signal_k.finish()
    return " and ".join(filter(None, dialects))


def _json_object(text: str) -> dict[str, Any] | None:
    """The text may be one line of a JSON list."""
    try:
        return msgspec.json.decode(text.rstrip().rstrip(",]"), type=dict[str, Any])
    except (ValueError, RecursionError):
        return None


class _Stamps:
    """What a logger writes around a message: when it heard it, and on which port."""

    def __init__(self, recording: Recording) -> None:
        self._recording, self._clock, self._places = recording, Clock(""), array("I")
        self._last_time = ""

    def take_prefix(self, prefix: str, or_seconds: bool = False) -> str:
        r"""A tag block such as `\s:mast,c:1749575100*31\`, or text with a time. Gives the port.

        A small whole number may be only a line's number, unless `or_seconds` says otherwise.
        """
        prefix = prefix[:_LONGEST_PREFIX]
        if found := _TAG_TIME.search(prefix) or _TIME.search(prefix):
            self.take_time(found[0])
        elif or_seconds:
            self.take_time(prefix)
        found = _TAG_SOURCE.search(prefix) or _PORT.search(prefix)
        return "".join(filter(None, found.groups())) if found else ""

    def clocks(self) -> list[Source]:
        """None or one. Stamps that cannot be read are no loss to a log that has a GPS."""
        if not self._places:
            return []
        notes = self._recording.notes
        try:
            times_s = self._clock.times_s(Notes(_STAMPS_FEED.label, notes.assumed))
        except InputError as error:
            notes.skip(str(error), len(self._places))
            return []
        return [Source(_STAMPS_FEED, "", np.asarray(self._places), times_s)]

    def take_time(self, time: str) -> None:
        # Devices on one network may count Unix time in seconds, or in thousandths or less.
        if time.isdigit() and len(time) in (13, 16, 19):
            time = f"{time[:10]}.{time[10:]}"
        if time != self._last_time and self._clock.take(time, ""):
            self._recording.place += 1
            self._places.append(self._recording.place)
            self._last_time = time
