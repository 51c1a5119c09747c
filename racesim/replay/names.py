"""Skippers' names as they are shown. A file's folders are long, and are its owner's business."""

import re
from collections import Counter
from collections.abc import Sequence

from racesim.physics.terms import Seat

_FILE = re.compile(r"[^=]*?\.py(?=$|[:,])", re.IGNORECASE)


def shown_names(skippers: Sequence[str]) -> list[str]:
    """`boats/mine.py:Cover` is `mine.py:Cover`. Two files of one name are numbered."""
    short = {name: _without_folders(name) for name in skippers}
    sharing, seen = Counter(short.values()), Counter[str]()
    for name, shown in short.items():
        if sharing[shown] > 1:
            seen[shown] += 1
            short[name] = f"{shown} #{seen[shown]}"
    return [short[name] for name in skippers]


def seats_of(skippers: Sequence[str]) -> list[Seat]:
    """Both; but a real boat with no rival has a nameless copy in B's place, which is not shown."""
    return [seat for seat in Seat if skippers[seat]]


def _without_folders(name: str) -> str:
    file = _FILE.match(name)
    end = file.end() if file else 0
    # A file's name may hold commas, so the settings are split only after it.
    settings = [_last_part_of_value(each) for each in name[end:].split(",")]
    return _last_part(name[:end]) + ",".join(settings)


def _last_part_of_value(setting: str) -> str:
    key, equals, value = setting.partition("=")
    return key + equals + _last_part(value) if equals else _last_part(setting)


def _last_part(path: str) -> str:
    return path.replace("\\", "/").rstrip("/").rpartition("/")[2]
