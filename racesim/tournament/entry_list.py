"""Who is entered, and by what name: `NAME=SKIPPER`, and folders of hand-ins."""

import os
import re
from collections.abc import Iterator, Sequence, Sized
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from racesim.errors import InputError
from racesim.skippers.finding import SkipperLike, file_of, installed
from racesim.skippers.importing import read_sources
from racesim.skippers.programs import SUFFIX

_NAMED = re.compile(r"(?P<name>[^=,:/\\]+)=(?P<skipper>.+)", re.DOTALL)
_NEVER_A_SKIPPER = (".", "_", "test_")
_LONGEST_FILE = 10**6  # bytes, of a file that is read for the names of others


class Wanted(NamedTuple):
    skipper: SkipperLike
    name: str = ""
    """If it is not to be shown as it was given."""


def entry_list(given: Sequence[SkipperLike | Wanted] | str | os.PathLike[str]) -> list[Wanted]:
    """One folder may stand for the whole list."""
    if isinstance(given, str | os.PathLike):
        given = [given] if _is_a_folder(os.fspath(given)) else []
    wanted = entries_in(given) if isinstance(given, Sized) else []
    if len(wanted) < 2:
        raise InputError("a tournament needs a list of at least two skippers, or a folder of them")
    return wanted


def entries_in(given: Sequence[SkipperLike | Wanted]) -> list[Wanted]:
    return [entry for each in given for entry in _entries(each)]


def _entries(given: SkipperLike | Wanted) -> list[Wanted]:
    if not isinstance(given, str | os.PathLike):
        return [given if isinstance(given, Wanted) else Wanted(given)]
    text = os.fspath(given).strip()
    if _is_a_folder(text):
        if not (found := list(_in_a_folder(Path(text)))):
            raise InputError(f"{text} holds no skipper: a .py, .npz or {SUFFIX} file")
        return found
    is_a_file = os.path.isfile(file_of(text) or text)  # noqa: PTH113 - it never raises
    if not is_a_file and (named := _NAMED.fullmatch(text)):
        return [Wanted(named["skipper"], named["name"].strip())]
    return [Wanted(given)]


def _is_a_folder(text: str) -> bool:
    """A folder that is named as an installed skipper is entered as `./cover`."""
    return os.path.isdir(text) and text not in installed()  # noqa: PTH112 - it never raises


def _in_a_folder(folder: Path) -> Iterator[Wanted]:
    """Each is named after its file, or after the folder that it has to itself."""
    files, needed = _skippers_among(folder)
    found = [Wanted(str(file), file.stem) for file in files]
    for own in _listed(folder):
        if own.is_dir() and own.name not in needed:
            within, _ = _skippers_among(own)
            names = [f"{own.name}/{it.stem}" for it in within] if within[1:] else [own.name]
            found += [Wanted(str(file), name) for file, name in zip(within, names, strict=False)]
    yield from sorted(found, key=lambda each: each.name.casefold())


def _skippers_among(folder: Path) -> tuple[list[Path], set[str]]:
    """The files that are skippers, and the names of what only serves one."""
    files = [it for it in _listed(folder) if it.suffix.lower() in (".py", ".npz", SUFFIX)]
    texts = {file: _text_of(file) for file in files if file.suffix.lower() != ".npz"}
    needed: set[str] = set()
    for file, text in texts.items():
        if file.suffix.lower() == SUFFIX:
            needed |= {
                Path(word.strip("'\"")).parts[0] for word in text.split() if word.strip("'\".")
            }
            continue
        needed |= {it.name for it in files if it.suffix.lower() == ".npz" and it.name in text}
        with suppress(InputError):  # entering it will say so
            imported = {name.partition("/")[0] for name in list(read_sources(file))[1:]}
            needed |= {it for it in imported if "Policy" not in texts.get(folder / it, "")}
    return [file for file in files if file.name not in needed], needed


def _listed(folder: Path) -> list[Path]:
    try:
        return sorted(it for it in folder.iterdir() if not it.name.startswith(_NEVER_A_SKIPPER))
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None


def _text_of(file: Path) -> str:
    with suppress(OSError), file.open("rb") as opened:
        return opened.read(_LONGEST_FILE).decode(errors="replace")
    return ""
