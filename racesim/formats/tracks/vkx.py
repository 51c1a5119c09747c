"""Vakaros's VKX: rows that each have a key of one byte, and a payload whose size that key fixes."""

import math
import re
import struct
from array import array
from collections.abc import Iterator

import numpy as np

from racesim.formats.logs.wind_log import Notes
from racesim.formats.tracks.fixes import Collector, FileClock, Fixes, LineMark, Series, is_a_place

_PAGE, _POSITION, _TIMER, _LINE, _WATER_SPEED = 0xFF, 0x02, 0x04, 0x05, 0x0B
_PAYLOAD_BYTES = {
    **{_PAGE: 7, 0xFE: 2, _POSITION: 44, 0x03: 20, _TIMER: 13, _LINE: 17, 0x06: 18, 0x08: 13},
    **{0x0A: 16, _WATER_SPEED: 16, 0x0C: 12, 0x0F: 16, 0x10: 12},  # instruments
    **{0x01: 32, 0x07: 12, 0x0E: 16, 0x20: 13, 0x21: 52},  # the device's own
}
_FIELDS = {  # after the time, and without those that are not read
    _POSITION: struct.Struct("<Qii12x4f"),  # latitude, longitude, and attitude as a quaternion
    _TIMER: struct.Struct("<QB"),  # the event
    _LINE: struct.Struct("<QBff"),  # which end, latitude and longitude
    _WATER_SPEED: struct.Struct("<Qf"),  # forward, in m/s
}
_PIN, _COMMITTEE_BOAT = 0, 1
_RACE_START, _RACE_END = 3, 4
_LATEST_VERSION = 0x1F  # generous, and below the second byte of any byte-order mark
_TURN_OF_A_PAGE = re.compile(rb"\xfe..\xff[\x00-\x1f]", re.DOTALL)

# A start was recalled if the timer is touched so soon after it, or runs out again so soon.
_TOUCHED_WITHIN_S, _RESTARTED_WITHIN_S = 240, 720
_FASTEST_MPS = 40


def is_vkx(head: bytes) -> bool:
    return len(head) > 8 and head[0] == _PAGE and head[1] <= _LATEST_VERSION


def read_vkx(data: bytes, notes: Notes) -> Fixes:
    boat, events, marks = Collector(notes), [], []
    headings_deg, speeds = array("d"), array("d")
    for key, at in _rows(data, notes):
        time_ms, *values = _FIELDS[key].unpack_from(data, at)
        time_s = time_ms / 1000
        if key == _POSITION and boat.add(time_s, values[0] * 1e-7, values[1] * 1e-7):
            headings_deg.append(_heading_deg(*values[2:]))
        elif key == _WATER_SPEED:
            speeds.extend((time_s, values[0]))
        elif key == _TIMER:
            events.append((time_s, values[0]))
        elif key == _LINE and values[0] in (_PIN, _COMMITTEE_BOAT) and is_a_place(*values[1:]):
            marks.append(LineMark(time_s, values[0] == _PIN, (values[1], values[2])))
    fixes = boat.fixes("Vakaros VKX", FileClock())
    fixes.guns_s, fixes.line_marks = _guns_s(events), marks
    fixes.headings_deg = Series.of(fixes.times_s, np.asarray(headings_deg), 360)
    times_s, speeds_mps = np.reshape(speeds, (-1, 2)).T
    fixes.water_speeds_mps = Series.of(times_s, speeds_mps, _FASTEST_MPS)
    return fixes


def _rows(data: bytes, notes: Notes) -> Iterator[tuple[int, int]]:
    """The key of each row that is read, and where its payload begins."""
    at = 0
    while at < len(data):
        if (size := _PAYLOAD_BYTES.get(key := data[at])) is None:
            notes.skipped["ends of pages, after a row of unknown kind"] += 1
            at = found.start() if (found := _TURN_OF_A_PAGE.search(data, at)) else len(data)
            continue
        if at + size >= len(data):
            notes.assumed.add(f"it is cut off, at byte {len(data):,}; what came before is used")
        elif key in _FIELDS:
            yield key, at + 1
        at += 1 + size


def _heading_deg(w: float, x: float, y: float, z: float) -> float:
    """The yaw of an attitude in the frame of true north, east and down. NaN if there is none."""
    north, east = w * w + x * x - y * y - z * z, 2 * (w * z + x * y)
    return math.degrees(math.atan2(east, north)) % 360 if north or east else math.nan


def _guns_s(events: list[tuple[float, int]]) -> list[float]:
    guns_s: list[float] = []
    is_racing = False
    for time_s, event in sorted(events):
        within_s = _RESTARTED_WITHIN_S if event == _RACE_START else _TOUCHED_WITHIN_S
        if is_racing and time_s - guns_s[-1] < within_s:
            guns_s.pop()
            is_racing = False
        if event == _RACE_START:
            guns_s.append(time_s)
        if event in (_RACE_START, _RACE_END):
            is_racing = event == _RACE_START
    return guns_s
