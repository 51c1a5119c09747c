"""Garmin's FIT, which most sports watches write."""

from typing import BinaryIO

import fitdecode

from racesim.formats.logs.wind_log import Notes
from racesim.formats.tracks.fixes import SEMICIRCLE_DEG, Collector, FileClock, Fixes

LIMIT_MB = 20

_FIELDS = ("timestamp", "position_lat", "position_long")


def is_fit(head: bytes) -> bool:
    return head[8:12] == b".FIT"


def read_fit(file: BinaryIO) -> Fixes:
    """A watch whose battery died leaves a file with no end, so what can be read is kept."""
    boat = Collector(notes := Notes())
    frames = fitdecode.FitReader(
        file,
        processor=None,
        check_crc=fitdecode.CrcCheck.DISABLED,
        error_handling=fitdecode.ErrorHandling.IGNORE,
    )
    try:
        for frame in frames:
            if frame.frame_type == fitdecode.FIT_FRAME_DATA and frame.name == "record":
                time_s, north, east = (frame.get_raw_value(it, fallback=None) for it in _FIELDS)
                if all(isinstance(each, int) for each in (time_s, north, east)):
                    time_s += fitdecode.FIT_UTC_REFERENCE
                    boat.add(time_s, north * SEMICIRCLE_DEG, east * SEMICIRCLE_DEG)
                else:
                    notes.skipped["records with no position"] += 1
    except Exception:  # damage comes out of the library as almost any error
        notes.assumed.add("it is cut off or damaged; what came before is used")
    return boat.fixes("Garmin FIT", FileClock())
