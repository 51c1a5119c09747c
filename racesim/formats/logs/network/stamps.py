"""What a logger writes around a message: when it heard it, and on which port."""

import re
from array import array

import numpy as np

from racesim.errors import InputError
from racesim.formats.logs.clocks import Clock
from racesim.formats.logs.instruments.gauges import Feed, Gauge, Source
from racesim.formats.logs.instruments.recording import Recording

LONGEST_PREFIX = 200

_FEED = Feed(Gauge.CLOCK, "the logger's time stamps", rank=100)  # after any GPS
_UNIX_TIME = r"(?<![\w.:])\d{10}(?:\d{3}){0,3}(?:\.\d+)?(?!\w)"
_TIME = re.compile(
    rf"""(?: \d{{1,4}} [-/.] (?: \d\d? | [a-z]{{3}} ) [-/.] \d{{1,4}} [-T_\s,;]{{1,3}} )?
    \d\d? : \d\d : \d\d (?: [.,] \d+ (?! , \d ) )? (?: \s? [ap]m \b )? (?: Z | [-+] \d\d :? \d\d )?
    | 20\d{{6}} [T_\s]? \d{{6}} | {_UNIX_TIME}
    | (?<![\w.:]) \d+ \. \d+ (?= \W* $ )  # seconds since the logger started""",
    re.IGNORECASE | re.VERBOSE,
)
_TAG_TIME, _TAG_SOURCE = re.compile(r"[\\,]c:(\d+(?:\.\d+)?)"), re.compile(r"[\\,]s:([^,*\\]+)")
_PORT = re.compile(r"^\d{13};([^;]{2,});|\b(COM\d+|tty\w+|(?:TCP|UDP)[:\w.]*)", re.IGNORECASE)
_AFTER_THE_CHECKSUM = re.compile(rf"\*\w\w[,;\s](?:[^$!]*[,;\s])?({_UNIX_TIME})")


class Stamps:
    def __init__(self, recording: Recording) -> None:
        self._recording, self._clock, self._places = recording, Clock(""), array("I")
        self._last_time = ""

    def take_prefix(self, prefix: str, or_seconds: bool = False) -> str:
        r"""A tag block such as `\s:mast,c:1749575100*31\`, or text with a time. Gives the port.

        A small whole number may be only a line's number, unless `or_seconds` says otherwise.
        """
        if found := _TAG_TIME.search(prefix):
            self._take_time(found[1])
        elif found := _TIME.search(prefix):
            self._take_time(found[0])
        elif or_seconds:
            self._take_time(prefix)
        found = _TAG_SOURCE.search(prefix) or _PORT.search(prefix)
        return "".join(filter(None, found.groups())) if found else ""

    def take_suffix(self, line: str) -> None:
        if found := _AFTER_THE_CHECKSUM.search(line[-LONGEST_PREFIX:]):
            self._take_time(found[1])

    def clocks(self) -> list[Source]:
        """None or one. Stamps that cannot be read are no loss to a log that has a GPS."""
        if not self._places:
            return []
        notes = self._recording.notes
        try:
            times_s = self._clock.times_s("the logger's time stamps", notes.assumed)
        except InputError as error:
            notes.skip(str(error), len(self._places))
            return []
        return [Source(_FEED, "", np.asarray(self._places), times_s)]

    def _take_time(self, time: str) -> None:
        if time != self._last_time and self._clock.take(_in_seconds(time), ""):
            self._recording.place += 1
            self._places.append(self._recording.place)
            self._last_time = time


def _in_seconds(time: str) -> str:
    """Devices on one network may count Unix time in seconds, or in thousandths or less."""
    return f"{time[:10]}.{time[10:]}" if time.isdigit() and len(time) in (13, 16, 19) else time
