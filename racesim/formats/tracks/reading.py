"""The tracks in a file, a folder or an archive. A file's format is told from its content."""

import codecs
import io
import re
from contextlib import suppress
from functools import partial
from itertools import chain
from pathlib import Path, PurePath

from racesim import files
from racesim.errors import InputError
from racesim.formats.logs.columns import find_titles
from racesim.formats.logs.nmea_0183 import SENTENCE
from racesim.formats.logs.reading import head_of
from racesim.formats.logs.wind_log import Notes
from racesim.formats.tracks import fit, markup, table, vkx
from racesim.formats.tracks.archives import visit_files
from racesim.formats.tracks.fixes import Fixes
from racesim.formats.tracks.nmea import read_nmea

_DECLARED_ENCODING = re.compile(
    rb"""\s*<\?xml[^>]*encoding=["']((?:windows|cp|iso|koi8|gb|big5|shift|euc)[-\w]*)""",
    re.IGNORECASE,
)
BINARY_LIMIT_MB = 100
_CHUNK = 1 << 20
_MOST_CAUSES = 3


def read_tracks(path: Path) -> list[Fixes]:
    """One for each boat in each file, with at least one fix. Its `notes` name the file."""
    boats: list[Fixes] = []
    errors = visit_files(path, lambda name, file: boats.extend(_read_file(name, file)))
    causes = "; ".join(map(str, errors[:_MOST_CAUSES])) + "; …" * (len(errors) > _MOST_CAUSES)
    if not boats:
        raise InputError(f"{path} holds no track" + f": {causes}" * bool(errors))
    if errors:
        for boat in boats:
            boat.notes.assumed.add(f"files that were passed over: {len(errors):,} ({causes})")
    return boats


def _read_file(name: PurePath, file: io.BufferedReader) -> list[Fixes]:
    head, notes = file.peek(12), Notes(str(name))
    if fit.is_fit(head):
        boats = [fit.read_fit(_whole(file, name), notes)]
    elif vkx.is_vkx(head):
        boats = [vkx.read_vkx(_whole(file, name), notes)]
    else:
        boats = _read_text(files.as_text(file, _declared_encoding(head)), notes)
    if boats := [boat for boat in boats if len(boat.times_s)]:
        return boats
    raise notes.refusal("; ".join([f"{name} has no positions", *sorted(notes.assumed)]))


def _whole(file: io.BufferedReader, name: PurePath) -> bytes:
    """A little at a time, which is all that an archive allows."""
    content = io.BytesIO()
    while content.write(file.read(_CHUNK)):
        files.require_within(BINARY_LIMIT_MB, content.tell(), name)
    return content.getvalue()


def _declared_encoding(head: bytes) -> str | None:
    if found := _DECLARED_ENCODING.match(head):
        with suppress(LookupError):
            return codecs.lookup(found[1].decode()).name
    return None


def _read_text(text: io.TextIOWrapper, notes: Notes) -> list[Fixes]:
    lines = iter(partial(text.readline, files.LONGEST_LINE), "")
    head = head_of(lines)
    if not (beginning := "".join(head)).strip():
        raise InputError(f"{notes.path} is empty")
    if markup.is_markup(beginning):
        return markup.read_markup(chain([beginning], iter(partial(text.read, _CHUNK), "")), notes)
    if found := find_titles(head, table.has_positions, lambda titles, _: titles.time):
        place, titles = found
        return table.read_table(titles, chain(head[place + 1 :], lines), notes)
    if SENTENCE.search(beginning):
        return [read_nmea(chain(head, lines), notes)]
    raise InputError(
        f"{notes.path} is not a track: it is not GPX, TCX, KML, FIT, VKX or NMEA, nor a table with"
        " titles such as 'time', 'lat' and 'lon'"
    )
