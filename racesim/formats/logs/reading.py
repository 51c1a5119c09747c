"""Telling a wind log's dialect from its content. A log is read a line at a time."""

from contextlib import closing
from itertools import chain, islice
from pathlib import Path

from racesim import files
from racesim.errors import InputError
from racesim.formats.logs.columns import find_title_row
from racesim.formats.logs.nmea import SENTENCE, read_nmea
from racesim.formats.logs.table import read_table
from racesim.formats.logs.wind_log import WindLog

LIMIT_MB = 1000
_LINES_TO_RECOGNISE = 200


class NotALogError(InputError):
    """Nothing in the file looks like one."""


def read_wind_log(path: Path) -> WindLog:
    with closing(files.read_lines(path, LIMIT_MB)) as lines:
        head = list(islice(lines, _LINES_TO_RECOGNISE))
        if not any(map(str.strip, head)):
            raise InputError(f"{path} is empty")
        if found := find_title_row(head):
            place, titles = found
            below = enumerate(chain(head[place + 1 :], lines), start=place + 2)
            return read_table(titles, below, str(path))
        if any(map(SENTENCE.search, head)):
            return read_nmea(chain(head, lines), str(path))
    raise NotALogError(
        f"{path} is not a wind log: it has no NMEA sentences, nor a row of headings with both a"
        " time and a direction, such as 'time' and 'TWD'"
    )
