"""Vakaros's VKX: rows that each have a key of one byte, and a payload whose size that key fixes."""

import struct
from typing import BinaryIO

from racesim.formats.logs.wind_log import Notes
from racesim.formats.tracks.fixes import Collector, FileClock, Fixes

_PAGE, _POSITION, _TIMER = 0xFF, 0x02, 0x04
_PAYLOAD_BYTES = {
    **{_PAGE: 7, 0xFE: 2, _POSITION: 44, 0x03: 20, _TIMER: 13, 0x05: 17, 0x06: 18, 0x08: 13},
    **{0x0A: 16, 0x0B: 16, 0x0C: 12, 0x0F: 16, 0x10: 12},  # instruments
    **{0x01: 32, 0x07: 12, 0x0E: 16, 0x20: 13, 0x21: 52},  # the device's own
}
_FIX, _TIMER_EVENT = struct.Struct("<Qii"), struct.Struct("<QB")
_RACE_START = 3
_LATEST_VERSION = 0x1F  # generous, and below the second byte of any byte-order mark


def is_vkx(head: bytes) -> bool:
    return len(head) > 8 and head[0] == _PAGE and head[1] <= _LATEST_VERSION


def read_vkx(file: BinaryIO) -> Fixes:
    boat, guns_s = Collector(notes := Notes()), []
    while key := file.read(1):
        size = _PAYLOAD_BYTES.get(key[0], 0)
        if not size or len(payload := file.read(size)) < size:
            cause = "is cut off" if size else f"has an unknown row, {key[0]:#04x}"
            notes.assumed.add(f"it {cause}, at byte {file.tell():,}; what came before is used")
            break
        if key[0] == _POSITION:
            time_ms, north, east = _FIX.unpack_from(payload)
            boat.add(time_ms / 1000, north * 1e-7, east * 1e-7)
        elif key[0] == _TIMER:
            time_ms, event = _TIMER_EVENT.unpack_from(payload)
            guns_s += [time_ms / 1000] * (event == _RACE_START)
    fixes = boat.fixes("Vakaros VKX", FileClock())
    fixes.guns_s = guns_s
    return fixes
