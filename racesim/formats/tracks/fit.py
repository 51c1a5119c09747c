"""Garmin's FIT, which most sports watches write: messages, each laid out by an earlier definition.

It is read here since libraries stop at the size in the header, which a flat battery leaves unset,
and take some twenty times as long, decoding every field.
"""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from racesim.formats.logs.wind_log import Notes
from racesim.formats.tracks.fixes import SEMICIRCLE_DEG, Collector, FileClock, Fixes

# The bits of a message's first byte.
_COMPRESSED, _DEFINITION, _HAS_DEVELOPER_FIELDS = 0x80, 0x40, 0x20
_LOCAL_TYPE, _TIME_OFFSET = 0x0F, 0x1F

_RECORD = 20
_TIMESTAMP, _LATITUDE, _LONGITUDE = 253, 0, 1
_NO_TIME, _NO_POSITION = 0xFFFFFFFF, 0x7FFFFFFF
_EPOCH_S = 631_065_600  # 31 December 1989
_LEAST_DATED_S = 0x10000000  # smaller times count from power-on
_CRC_BYTES = 2


class _Layout(NamedTuple):
    size: int
    is_a_record: bool
    byte_order: str
    offsets: dict[int, int]
    """Of its fields of four bytes, by their numbers."""

    def value(self, field: int, code: str, data: bytes, at: int) -> int | None:
        if field not in self.offsets:
            return None
        (value,) = struct.unpack_from(self.byte_order + code, data, at + self.offsets[field])
        return None if value == (_NO_TIME if code == "I" else _NO_POSITION) else int(value)


def is_fit(head: bytes) -> bool:
    return head[8:12] == b".FIT" and head[0] >= 12


def read_fit(data: bytes, notes: Notes) -> Fixes:
    dated, undated = Collector(notes), Collector(notes)
    try:
        for time_s, north, east in _records(data):
            if time_s is None or north is None or east is None:
                notes.skipped["records with no time or no position"] += 1
            elif time_s >= _LEAST_DATED_S:
                dated.add(time_s + _EPOCH_S, north * SEMICIRCLE_DEG, east * SEMICIRCLE_DEG)
            else:
                undated.add(time_s, north * SEMICIRCLE_DEG, east * SEMICIRCLE_DEG)
    except (LookupError, struct.error):
        notes.assumed.add("it is cut off or damaged; what came before is used")
    if len(undated) > len(dated):
        notes.assumed.add("its times count from when it was switched on, and are no time of day")
        return undated.fixes("Garmin FIT", FileClock(False, None))
    notes.skip("fixes from before its clock was set", len(undated))
    return dated.fixes("Garmin FIT", FileClock())


def _records(data: bytes) -> Iterator[tuple[int | None, int | None, int | None]]:
    """The time, latitude and longitude of each. Several files may be chained in one."""
    layouts: dict[int, _Layout] = {}
    at, end, time_s = -_CRC_BYTES, -_CRC_BYTES, None
    while at + _CRC_BYTES < len(data):
        if at == end and is_fit(head := data[at + _CRC_BYTES : at + _CRC_BYTES + 12]):
            at += _CRC_BYTES + head[0]
            end = at + int.from_bytes(head[4:8], "little")
            continue
        header, at = data[at], at + 1
        if header & _DEFINITION and not header & _COMPRESSED:
            layouts[header & _LOCAL_TYPE], at = _definition(data, at, header)
            continue
        layout = layouts[header >> 5 & 0b11 if header & _COMPRESSED else header & _LOCAL_TYPE]
        own_s = layout.value(_TIMESTAMP, "I", data, at)
        if own_s is None and header & _COMPRESSED and time_s is not None:
            own_s = time_s + ((header - time_s) & _TIME_OFFSET)  # the low bits, which roll over
        time_s = own_s or time_s
        if layout.is_a_record:
            north, east = (layout.value(it, "i", data, at) for it in (_LATITUDE, _LONGITUDE))
            yield own_s, north, east
        at += layout.size
    if at < end or at > len(data):
        raise IndexError("it ends early")


def _definition(data: bytes, at: int, header: int) -> tuple[_Layout, int]:
    """With the place after it."""
    byte_order = "<>"[data[at + 1]]
    kind, count = struct.unpack_from(byte_order + "HB", data, at + 2)
    size, offsets, at = 0, {}, at + 5
    for field, length, _ in struct.iter_unpack("3B", data[at : at + 3 * count]):
        if length == 4:
            offsets[field] = size
        size += length
    at += 3 * count
    if header & _HAS_DEVELOPER_FIELDS:
        fields = data[at + 1 : at + 1 + 3 * data[at]]
        size, at = size + sum(fields[1::3]), at + 1 + len(fields)
    return _Layout(size, kind == _RECORD, byte_order, offsets), at
