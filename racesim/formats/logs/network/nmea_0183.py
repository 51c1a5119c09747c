"""NMEA 0183: sentences such as `$IIMWV,31,R,20,N,A*3F`, where II is the talker that sent it."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from functools import partial

from racesim.formats.logs.instruments.gauges import WIND_SPEED_FOR, Feed, Gauge
from racesim.formats.logs.instruments.recording import Recording, Track
from racesim.formats.logs.network.nmea_fields import (
    Fields,
    checksum_of,
    eastward_deg,
    first_speed_kn,
    midnight_s,
    time_of_day_s,
    value_of,
)

SENTENCE = re.compile(r'[$!](([A-Za-z0-9]{2})([A-Za-z]{3}),([^*$!"\\]*+))(?:\*(\w\w))?')

_Sender = tuple[str, str, str]
"""The port, the talker and the kind of sentence."""
_Tracks = dict[tuple[Gauge, bool], Track]

_PADDING = [""] * 20  # talkers leave off the last fields
_RANKS = {
    kind: rank
    for best_first in ("RMC ZDA GGA GLL VTG", "HDT THS HDG HDM VHW VBW", "MWD MWV VWT MDA VWR")
    for rank, kind in enumerate(best_first.split())
}


class Nmea0183:
    name = "NMEA 0183"

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._tracks_by_sender: dict[_Sender, _Tracks] = defaultdict(dict)
        self._sender: _Sender = ("", "", "")
        """Of the sentence in hand."""
        self._tracks: _Tracks = {}
        self._readers: dict[str, Callable[[Fields], None]] = {
            "RMC": self._rmc,
            "ZDA": self._zda,
            "GGA": self._gga,
            "GLL": self._gll,
            "VTG": self._vtg,
            "HDT": self._hdt,
            "THS": self._ths,
            "HDM": self._hdm,
            "HDG": self._hdg,
            "VHW": self._vhw,
            "VBW": self._vbw,
            "MWD": self._mwd,
            "MDA": self._mda,
            "MWV": self._mwv,
            "VWT": partial(self._left_or_right, Gauge.TRUE_WIND_ANGLE),
            "VWR": partial(self._left_or_right, Gauge.APPARENT_WIND_ANGLE),
        }

    def take(self, text: str, port: str) -> bool:
        """Whether it holds any sentence. `port` is where the logger heard it, if it says."""
        sentences = SENTENCE.findall(text)
        for content, talker, kind, body, checksum in sentences:
            if read := self._readers.get(kind := kind.upper()):
                if checksum and checksum.upper() != checksum_of(content):
                    self._skip("bad checksums")
                    continue
                self._recording.place += 1
                self._sender = sender = (port, talker, kind)
                self._tracks = self._tracks_by_sender[sender]
                read(body.upper().strip().split(",") + _PADDING)
            elif kind in ("VDM", "VDO"):
                self._skip("AIS sentences")
        return bool(sentences)

    def finish(self) -> None:
        """Lets go of the tracks, so that their memory can be freed."""
        self._tracks_by_sender, self._tracks = defaultdict(dict), {}

    def _rmc(self, fields: Fields) -> None:
        if self._is_valid(fields[1] == "A" and fields[11] != "N"):
            ddmmyy = fields[8]
            self._note_time(fields[0], midnight_s(ddmmyy[:2], ddmmyy[2:4], ddmmyy[4:]))
            self._note(Gauge.GROUND_SPEED, value_of(fields[6]))
            self._note(Gauge.COURSE, value_of(fields[7]))
            self._note(Gauge.VARIATION, eastward_deg(fields[9], fields[10]))

    def _zda(self, fields: Fields) -> None:
        self._note_time(fields[0], midnight_s(*fields[1:4]))

    def _gga(self, fields: Fields) -> None:
        if fields[5] != "0":  # no fix
            self._note_time(fields[0])

    def _gll(self, fields: Fields) -> None:
        if fields[5] != "V":
            self._note_time(fields[4])

    def _vtg(self, fields: Fields) -> None:
        if self._is_valid(fields[8] != "N"):
            self._note(Gauge.COURSE, value_of(fields[0]))
            self._note(Gauge.GROUND_SPEED, first_speed_kn(fields[4:8], "N"))

    def _hdt(self, fields: Fields) -> None:
        self._note(Gauge.HEADING, value_of(fields[0]))

    def _ths(self, fields: Fields) -> None:
        if self._is_valid(fields[1] not in ("V", "S")):  # void, or simulated
            self._hdt(fields)

    def _hdm(self, fields: Fields) -> None:
        self._note(Gauge.HEADING, value_of(fields[0]), is_magnetic=True)

    def _hdg(self, fields: Fields) -> None:
        if (sensor_deg := value_of(fields[0])) is not None:
            if deviation_deg := eastward_deg(fields[1], fields[2]):
                sensor_deg = (sensor_deg + deviation_deg) % 360
            self._note(Gauge.HEADING, sensor_deg, is_magnetic=True)
        self._note(Gauge.VARIATION, eastward_deg(fields[3], fields[4]))

    def _vhw(self, fields: Fields) -> None:
        self._note(Gauge.HEADING, value_of(fields[0]))
        self._note(Gauge.HEADING, value_of(fields[2]), is_magnetic=True)
        self._note(Gauge.BOAT_SPEED, first_speed_kn(fields[4:8], "N"))

    def _vbw(self, fields: Fields) -> None:
        if fields[2] == "A":
            self._note(Gauge.BOAT_SPEED, value_of(fields[0]))

    def _mda(self, fields: Fields) -> None:
        self._mwd(fields[12:])  # after the weather, it is the same

    def _mwd(self, fields: Fields) -> None:
        speeds_from = 2 if fields[3] == "N" else 4  # the short form has only one direction
        directions = {fields[at + 1]: value_of(fields[at]) for at in range(0, speeds_from, 2)}
        is_magnetic = directions.get("T") is None
        direction_deg = directions.get("M" if is_magnetic else "T")
        self._note_wind(Gauge.WIND_DIRECTION, direction_deg, fields[speeds_from:8], is_magnetic)

    def _mwv(self, fields: Fields) -> None:
        if self._is_valid(fields[4] != "V") and fields[1] in ("T", "R"):
            gauge = Gauge.TRUE_WIND_ANGLE if fields[1] == "T" else Gauge.APPARENT_WIND_ANGLE
            self._note_wind(gauge, value_of(fields[0]), fields[2:4])

    def _left_or_right(self, gauge: Gauge, fields: Fields) -> None:
        angle_deg = value_of(fields[0]) if fields[1] in ("L", "R") else None
        if angle_deg and fields[1] == "L":
            angle_deg = 360 - angle_deg
        self._note_wind(gauge, angle_deg, fields[2:8])

    def _note_wind(
        self, gauge: Gauge, angle_deg: float | None, speeds: Fields, is_magnetic: bool = False
    ) -> None:
        self._note(gauge, math.nan if angle_deg is None else angle_deg, is_magnetic)
        self._note(WIND_SPEED_FOR[gauge], first_speed_kn(speeds))

    def _note_time(self, hhmmss: str, day_began_s: int = 0) -> None:
        if (time_s := time_of_day_s(hhmmss)) is not None:
            self._note(Gauge.CLOCK, day_began_s + time_s)

    def _note(self, gauge: Gauge, value: float | None, is_magnetic: bool = False) -> None:
        if value is None:
            return
        if (track := self._tracks.get((gauge, is_magnetic))) is None:
            port, talker, kind = self._sender
            device = f"{port}:" * bool(port) + talker.upper()
            track = self._recording.track(_feed(gauge, kind, is_magnetic), device)
            self._tracks[gauge, is_magnetic] = track
        track.places.append(self._recording.place)
        track.values.append(value)

    def _is_valid(self, is_valid: bool) -> bool:
        if not is_valid:
            self._skip("void sentences")
        return is_valid

    def _skip(self, why: str) -> None:
        self._recording.notes.skipped[why] += 1


def _feed(gauge: Gauge, kind: str, is_magnetic: bool) -> Feed:
    if gauge in (Gauge.APPARENT_WIND_ANGLE, Gauge.APPARENT_WIND_SPEED):
        return Feed(gauge, f"{{}}{kind} apparent", len(_RANKS) + _RANKS[kind])
    return Feed(gauge, f"{{}}{kind}" + " magnetic" * is_magnetic, _RANKS[kind], is_magnetic)
