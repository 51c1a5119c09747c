"""Telling a wind log's dialect from its content. A log is read a line at a time."""

from collections.abc import Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path

from racesim import files
from racesim.errors import InputError
from racesim.formats.logs.columns import MOST_COLUMNS, Titles, find_titles
from racesim.formats.logs.messages import MESSAGES, read_messages
from racesim.formats.logs.table import Table, has_readings
from racesim.formats.logs.wind_log import Notes, WindLog

LIMIT_MB = 1000
SIGNS_OF_A_LOG = (
    "NMEA, Signal K or canboat messages, one to a line, nor a row of titles with both a time and a"
    f" wind, such as 'time' and 'TWD', among at most {MOST_COLUMNS:,} columns"
)

_LINES_TO_RECOGNISE, _CHARACTERS_TO_RECOGNISE = 200, 500_000


class NotALogError(InputError):
    """Nothing in the file looks like one."""


def read_wind_log(path: Path) -> WindLog:
    with closing(files.read_lines(path, LIMIT_MB)) as lines:
        head, notes = head_of(lines), Notes(str(path))
        if not any(map(str.strip, head)):
            raise InputError(f"{path} is empty")
        if found := find_titles(head, Titles.find_a_wind, has_readings):
            place, titles = found
            return Table(head[:place], titles, notes).read(chain(head[place + 1 :], lines))
        if any(message.search(line) for line in head for message in MESSAGES):
            return read_messages(chain(head, lines), notes)
    raise NotALogError(f"{path} is not a wind log: it has no {SIGNS_OF_A_LOG}")


def head_of(lines: Iterator[str]) -> list[str]:
    """Enough of them to tell the format."""
    head, characters = [], 0
    for line in lines:
        head.append(line)
        characters += len(line)
        if len(head) == _LINES_TO_RECOGNISE or characters > _CHARACTERS_TO_RECOGNISE:
            break
    return head
