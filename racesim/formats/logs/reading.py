"""Telling a wind log's dialect from its content. A log is read a line at a time."""

from contextlib import closing
from itertools import chain, islice
from pathlib import Path

from racesim import files
from racesim.errors import InputError
from racesim.formats.logs.nmea import SENTENCE, read_nmea
from racesim.formats.logs.table import find_heading, read_table
from racesim.formats.logs.wind_log import WindLog

LIMIT_MB = 1000
_LINES_TO_RECOGNISE = 200


class NotALogError(InputError):
    """Nothing in the file looks like one."""


def read_wind_log(path: Path) -> WindLog:
    with closing(files.read_lines(path, LIMIT_MB)) as lines:
        head = list(islice(lines, _LINES_TO_RECOGNISE))
        if heading := find_heading(head):
            log = read_table(heading, chain(head[heading.line + 1 :], lines), str(path))
        elif any(map(SENTENCE.search, head)):
            log = read_nmea(chain(head, lines))
        else:
            raise NotALogError(
                f"{path} is not a wind log: it has no NMEA sentences, nor headings such as time"
                " and TWD"
            )
    if isinstance(log, str):
        raise InputError(f"{path}: {log}")
    return log
