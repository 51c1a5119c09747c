"""GPX. It is parsed as a stream, since a tree of a day's fixes would not fit in memory."""

from collections.abc import Iterable
from itertools import chain, dropwhile
from xml.parsers import expat

from racesim.errors import InputError
from racesim.formats.cells import LONGEST_CELL, number
from racesim.formats.logs.clocks import iso_moment, unix_s
from racesim.formats.logs.wind_log import Notes
from racesim.formats.tracks.fixes import Collector, FileClock, Fixes, zone_s

_MOST_TRACKS, _DEEPEST = 1000, 50
_OVERLAP_S = 60.0  # tracks that share more than this are of different boats
_NO_TIME = "points with no time"


def read_gpx(lines: Iterable[str], path: str) -> list[Fixes]:
    """A file that is cut off or damaged gives what came before that."""
    reader, lines = _Reader(path), dropwhile(str.isspace, lines)  # XML allows no blank first
    try:
        for line in chain([next(lines).lstrip()], lines):
            reader.parser.Parse(line)
        reader.parser.Parse("", True)
    except expat.ExpatError as error:
        if not any(reader.tracks):
            raise InputError(f"{path} is not valid XML: {error}") from None
        reader.notes.assumed.add(f"it is cut off or damaged ({error}); what came before is used")
    if not any(reader.tracks):
        if reader.notes.skipped[_NO_TIME]:
            raise InputError(
                f"{path} has positions but no times, as a route or a course has;"
                " export the recorded activity instead"
            )
        raise reader.notes.refusal(f"{path} has no track points")
    return [boat.fixes("GPX", reader.clock or FileClock()) for boat in _by_boat(reader.tracks)]


class _Reader:
    def __init__(self, path: str) -> None:
        self._path, self.notes = path, Notes()
        self.tracks: list[Collector] = []
        self.clock: FileClock | None = None
        self._open: list[str] = []
        self._point: dict[str, str] = {}
        self._text = self._time = ""
        self.parser = parser = expat.ParserCreate("utf-8")  # the lines are already decoded
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = self._take_text, self._refuse

    def _refuse(self, *_: object) -> None:
        raise InputError(
            f"{self._path} has a DOCTYPE, which could declare entities. GPX needs none: remove it"
        )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._open.append(tag := tag.rpartition(":")[2])
        self._text = ""
        if tag in ("trkpt", "rtept"):
            self._point, self._time = attributes, ""
        elif tag in ("trk", "rte"):
            self.tracks.append(Collector(self.notes))
        if len(self.tracks) > _MOST_TRACKS or len(self._open) > _DEEPEST:
            limits = f"{_MOST_TRACKS:,} tracks, or {_DEEPEST} levels of tags"
            raise InputError(f"{self._path} has more than the limit of {limits}")

    def _take_text(self, text: str) -> None:
        if len(self._text) < LONGEST_CELL:
            self._text += text

    def _end(self, _: str) -> None:
        tag = self._open.pop()
        if not (self.tracks and self._open):
            return
        if tag == "time" and self._open[-1] in ("trkpt", "rtept"):
            self._time = self._text.strip()
        elif tag in ("trkpt", "rtept") and (time := iso_moment(self._time)):
            self.clock = self.clock or FileClock(zone_s=zone_s(time))
            north_deg, east_deg = (number(self._point.get(it, "")) for it in ("lat", "lon"))
            self.tracks[-1].add(unix_s(time), north_deg, east_deg)
        elif tag in ("trkpt", "rtept"):
            self.notes.skipped[_NO_TIME] += 1
        elif tag == "name" and self._open[-1] == "trk":
            self.tracks[-1].name = self._text.strip()[:LONGEST_CELL]


def _by_boat(tracks: list[Collector]) -> list[Collector]:
    """Tracks that follow each other are one boat's."""
    boats: list[tuple[Collector, list[tuple[float, float]]]] = []
    for track in filter(None, tracks):
        first_s, last_s = min(track.values[::3]), max(track.values[::3])
        for boat, spans_s in boats:
            shared_s = max(min(last_s, to_s) - max(first_s, from_s) for from_s, to_s in spans_s)
            if shared_s < _OVERLAP_S:
                boat.values += track.values
                spans_s.append((first_s, last_s))
                break
        else:
            boats.append((track, [(first_s, last_s)]))
    return [boat for boat, _ in boats]
