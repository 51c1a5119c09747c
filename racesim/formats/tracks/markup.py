"""GPX, TCX and KML. They are parsed as a stream, since a day's tree would fill memory."""

import html
import math
import re
from array import array
from collections.abc import Iterable
from xml.parsers import expat

import numpy as np

from racesim.errors import InputError
from racesim.formats.cells import LONGEST_CELL, number
from racesim.formats.logs.clocks import iso_time, unix_s
from racesim.formats.logs.wind_log import Notes
from racesim.formats.tracks.fixes import Collector, FileClock, Fixes, joined, zone_s

_FORMATS = {"gpx": "GPX", "TrainingCenterDatabase": "TCX", "kml": "KML"}
_RECORDINGS = {"trk", "Activity", "Placemark"}
_STAND_INS = {"rte", "Course", "Folder", "Document"}
"""Routes and loose points may have times too. They are read only if nothing was recorded."""
_POINTS = {"trkpt", "rtept", "Trackpoint", "Placemark"}
_PARTS_OF_A_POINT = {  # by the parent's tag and its own
    ("trkpt", "time"): "time",
    ("rtept", "time"): "time",
    ("Trackpoint", "Time"): "time",
    ("Position", "LatitudeDegrees"): "lat",
    ("Position", "LongitudeDegrees"): "lon",
    ("TimeStamp", "when"): "time",
    ("Point", "coordinates"): "coordinates",
}

_MOST_TRACKS, _DEEPEST, _LONGEST_TAG = 1000, 50, 2_000_000
_OVERLAP_S = 60.0  # tracks that share more than this are of different boats
_NO_TIME = "points with no time"
_BARE_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)")
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_ROOT = re.compile(rf"<(?:\w+:)?(?:{'|'.join(_FORMATS)})\b|<!DOCTYPE (?!html)", re.IGNORECASE)


def is_markup(head: str) -> bool:
    return head.lstrip().startswith("<") and bool(_ROOT.search(head))


def read_markup(chunks: Iterable[str], notes: Notes) -> list[Fixes]:
    """A file that is cut off or damaged gives what came before that."""
    reader, path = _Reader(notes), notes.path
    try:
        reader.parse(chunks)
    except expat.ExpatError as error:
        if not (reader.recordings or reader.stand_ins):
            raise InputError(f"{path} is not valid XML: {error}") from None
        notes.assumed.add(f"it is cut off or damaged ({error}); what came before is used")
    if tracks := reader.recordings or reader.stand_ins:
        return _by_boat([it.fixes(reader.format, reader.clock or FileClock()) for it in tracks])
    if notes.skipped[_NO_TIME] or reader.has_a_line:
        raise InputError(
            f"{path} has positions but no times, as a route or a course has;"
            " export the recorded activity instead"
        )
    raise notes.refusal(f"{path} has no track points")


class _Reader:
    def __init__(self, notes: Notes) -> None:
        self.format, self.has_a_line = "GPX", False
        self.recordings: list[Collector] = []
        self.stand_ins: list[Collector] = []
        self.clock: FileClock | None = None
        self._notes, self._text = notes, ""
        self._open = [""]
        self._tracks = [Collector(notes)]
        """Those whose tags are open, after one for points that belong to none."""
        self._point: dict[str, str] = {}
        self._whens_s, self._coords = array("d"), array("d")
        """A KML track lists its times and its positions apart."""

    def parse(self, chunks: Iterable[str]) -> None:
        parser, fed_bytes = expat.ParserCreate("utf-8"), 0  # the text is already decoded
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = self._take_text, self._refuse
        try:
            for chunk in chunks:
                # Loggers put any character in a name, and some put blanks before the first tag.
                text = _CONTROLS.sub("", _BARE_AMPERSAND.sub("&amp;", chunk))
                parser.Parse(data := (text if fed_bytes else text.lstrip()).encode())
                fed_bytes += len(data)
                # An unfinished tag is parsed anew with each chunk.
                if fed_bytes - parser.CurrentByteIndex > _LONGEST_TAG:
                    raise self._past(f"{_LONGEST_TAG:,} characters in a tag")
            parser.Parse("", True)
        finally:
            if self._whens_s and len(self._tracks) > 1:
                self._take_kml_track(is_whole=False)

    def _past(self, limit: str) -> InputError:
        return InputError(f"{self._notes.path} has more than the limit of {limit}")

    def _refuse(self, *_: object) -> None:
        cause = "has a DOCTYPE, which could declare entities. A track needs none: remove it"
        raise InputError(f"{self._notes.path} {cause}")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._open.append(tag := tag.rpartition(":")[2])
        self._text, self.format = "", _FORMATS.get(tag, self.format)
        if len(self._open) > _DEEPEST:
            raise self._past(f"{_DEEPEST} levels of tags")
        if tag in _POINTS:
            self._point = attributes
        if tag in _RECORDINGS or tag in _STAND_INS:
            self._tracks.append(Collector(self._notes))

    def _take_text(self, text: str) -> None:
        if len(self._text) < LONGEST_CELL:
            self._text += text.lstrip() if not self._text else text

    def _end(self, _tag: str) -> None:
        tag, parent, text = self._open.pop(), self._open[-1], self._text.strip()[:LONGEST_CELL]
        if part := _PARTS_OF_A_POINT.get((parent, tag)):
            self._point[part] = text
        elif tag == "when" and parent == "Track":
            self._whens_s.append(self._time_s(text))
        elif tag == "coord":
            east, north = map(number, [*text.replace(",", " ").split(), "", ""][:2])
            self._coords.extend(math.nan if it is None else it for it in (north, east))
        elif tag == "LineString":
            self.has_a_line = True
        elif tag == "Track":
            self._take_kml_track(is_whole=True)
        elif tag == "name" and (parent in _RECORDINGS or parent in _STAND_INS):
            self._tracks[-1].name = html.unescape(text)
        elif tag in _RECORDINGS or tag in _STAND_INS:
            self._tracks.pop()
            if tag == "Placemark" and "coordinates" in self._point:
                longitude, latitude, *_ = *self._point.pop("coordinates").split(","), ""
                self._take_point(latitude, longitude)
        elif tag in _POINTS:
            self._take_point(self._point.get("lat", ""), self._point.get("lon", ""))

    def _take_point(self, north: str, east: str) -> None:
        self._add(self._time_s(self._point.get("time", "")), number(north), number(east))

    def _take_kml_track(self, is_whole: bool) -> None:
        times_s, norths, easts = self._whens_s, self._coords[::2], self._coords[1::2]
        self._whens_s, self._coords = array("d"), array("d")
        if is_whole and times_s and len(times_s) != len(norths):
            counts = f"{len(times_s):,} times for {len(norths):,} positions"
            raise InputError(f"{self._notes.path} has a track with {counts}")
        self._notes.skip(_NO_TIME, 0 if times_s else len(norths))
        for fix in zip(times_s, norths, easts, strict=False):
            self._add(*fix)

    def _time_s(self, text: str) -> float:
        if (time := iso_time(text)) is None:
            return math.nan
        self.clock = self.clock or FileClock(zone_s=zone_s(time))
        return unix_s(time)

    def _add(self, time_s: float, north_deg: float | None, east_deg: float | None) -> None:
        track = self._tracks[-1]
        if math.isnan(time_s):
            self._notes.skipped[_NO_TIME] += 1
        elif track.add(time_s, north_deg, east_deg) and len(track) == 1:
            is_recorded = not _RECORDINGS.isdisjoint(self._open)
            (self.recordings if is_recorded else self.stand_ins).append(track)
            if len(self.recordings) + len(self.stand_ins) > _MOST_TRACKS:
                raise self._past(f"{_MOST_TRACKS:,} tracks")


def _by_boat(tracks: list[Fixes]) -> list[Fixes]:
    """Tracks that follow each other are one boat's: if there is a choice, the one of that name."""
    spans_s = np.array([(track.times_s.min(), track.times_s.max()) for track in tracks])
    shared_s = np.minimum.outer(spans_s[:, 1], spans_s[:, 1])
    shared_s -= np.maximum.outer(spans_s[:, 0], spans_s[:, 0])
    boats: list[list[int]] = []
    for at, track in enumerate(tracks):
        if free := [boat for boat in boats if shared_s[at, boat].max() < _OVERLAP_S]:
            max(free, key=lambda boat: tracks[boat[0]].name == track.name).append(at)
        else:
            boats.append([at])
    return [joined([tracks[at] for at in boat]) for boat in boats]
