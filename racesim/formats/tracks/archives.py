"""The files in a folder, a zip or a gzip, read where they lie and within limits."""

import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath
from typing import Any

from racesim import files
from racesim.errors import InputError

LIMIT_MB = 400
MOST_FILES = 5_000
DEEPEST = 3
INNER_ZIP_MB = 100
"""A zip inside an archive is held in memory, since it cannot be read from front to back."""

_LONGEST_READ = 2_000 * MOST_FILES
_ZIP, _GZIP = (b"PK\x03\x04", b"PK\x05\x06"), b"\x1f\x8b"
_OF_A_WORKBOOK = {"xl/workbook.xml", "xl/workbook.bin", "META-INF/manifest.xml"}
# Not by `mimetypes`, which reads the machine's own table: Debian's has .fit as a picture.
_MEDIA = re.compile(r"\.(jpe?g|png|gif|hei[cf]|webp|tiff?|bmp|mp[34]|m4[av]|mov|avi|webm|wav)$")
_ENCRYPTED = 0x1
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)

Visitor = Callable[[PurePath, io.BufferedReader], object]


class LimitError(InputError):
    """It refuses the whole folder or archive, where any other error skips one file."""


def visit_files(path: Path, visit: Visitor) -> list[InputError]:
    """Visit the file, or each file in it. Returns the errors of those that were skipped."""
    _Walk(path, lambda *_: None).run()  # so that a limit refuses it before the slow reading begins
    return _Walk(path, visit).run()


class _Walk:
    def __init__(self, path: Path, visit: Visitor) -> None:
        self._path, self._visit = path, visit
        self._files = self._bytes = 0
        self._skipped: list[InputError] = []

    def run(self) -> list[InputError]:
        if not os.path.isdir(self._path):  # noqa: PTH112 - it never raises
            self._open(self._path)
            return self._skipped
        for folder, folders, names in os.walk(self._path):
            self._count(files=len(folders) + len(names))
            folders[:] = sorted(filter(_is_wanted, folders))
            for path in (Path(folder, name) for name in sorted(filter(_is_wanted, names))):
                if os.path.isfile(path):  # noqa: PTH113 - it never raises
                    with self._skipping():
                        self._open(path)
        return self._skipped

    def _open(self, path: Path) -> None:
        with files.reading(path) as file:
            if not file.seekable():
                raise InputError(f"{path} is a pipe; save it as a file first")
            if not file.peek(4).startswith(_ZIP):  # of a zip, only the files that are read count
                self._count(size_bytes=os.fstat(file.fileno()).st_size)
            self._enter(path, file, depth=0)

    def _enter(self, name: PurePath, file: io.BufferedReader, depth: int) -> None:
        head = file.peek(4)
        if not head.startswith((*_ZIP, _GZIP)):
            self._visit(name, file)
        elif depth == DEEPEST:
            raise self._past(f"{DEEPEST} archives, one inside another")
        elif head.startswith(_GZIP):
            self._enter_gzip(name, file, depth + 1)
        else:
            self._enter_zip(name, self._in_memory(file) if depth else file, depth + 1)

    def _enter_gzip(self, name: PurePath, file: io.BufferedReader, depth: int) -> None:
        with _unpacking(name), gzip.open(file) as unpacked:
            # The size that a gzip states may be false, so this unpacks it and keeps nothing.
            self._count(size_bytes=unpacked.seek(LIMIT_MB * 10**6 + 1))
            unpacked.seek(0)
            self._enter(name, _buffered(unpacked), depth)

    def _enter_zip(self, name: PurePath, file: Any, depth: int) -> None:
        guarded: Any = _ShortReads(file, self._past(f"{MOST_FILES:,} files"))
        with _unpacking(name), zipfile.ZipFile(guarded) as archive:
            if _OF_A_WORKBOOK.intersection(archive.namelist()):
                raise InputError(f"{name} is a workbook: save it as CSV")
            self._count(files=len(archive.infolist()))
            members = [it for it in archive.infolist() if _is_wanted(it.filename)]
            # No member is unpacked beyond the size that it states.
            self._count(size_bytes=sum(member.file_size for member in members))
            for member in sorted(members, key=lambda it: it.filename):
                inner = name / member.filename.lstrip("/")
                with self._skipping(), _unpacking(inner):
                    _require_plain(member, inner)
                    with archive.open(member) as unpacked:
                        self._enter(inner, _buffered(unpacked), depth)

    def _in_memory(self, file: io.BufferedReader) -> io.BytesIO:
        if len(content := file.read(INNER_ZIP_MB * 10**6 + 1)) > INNER_ZIP_MB * 10**6:
            raise self._past(f"{INNER_ZIP_MB} MB for a zip inside an archive")
        return io.BytesIO(content)

    def _count(self, files: int = 0, size_bytes: int = 0) -> None:
        self._files, self._bytes = self._files + files, self._bytes + size_bytes
        if self._files > MOST_FILES:
            raise self._past(f"{MOST_FILES:,} files")
        if self._bytes > LIMIT_MB * 10**6:
            raise self._past(f"{LIMIT_MB} MB, with all that it holds")

    def _past(self, limit: str) -> LimitError:
        return LimitError(f"{self._path} is past the limit of {limit}; give only the race's tracks")

    @contextmanager
    def _skipping(self) -> Iterator[None]:
        try:
            yield
        except LimitError:
            raise
        except InputError as error:
            self._skipped.append(InputError(str(error)))  # without the frames that it keeps alive


class _ShortReads:
    """`zipfile` takes in its whole list of files with one read, before they can be counted."""

    def __init__(self, file: Any, refusal: LimitError) -> None:
        self._file, self._refusal = file, refusal
        self.seek, self.tell, self.seekable = file.seek, file.tell, file.seekable

    def read(self, size: int = -1) -> Any:
        if size > _LONGEST_READ:
            raise self._refusal
        return self._file.read(size)


def _buffered(unpacked: Any) -> io.BufferedReader:
    return io.BufferedReader(unpacked)


def _is_wanted(name: str) -> bool:
    """Not a folder's own entry, a hidden file, a picture, a film or a sound."""
    is_hidden = any(part.startswith(".") and part != ".." for part in PurePath(name).parts)
    return not (is_hidden or name.endswith("/") or _MEDIA.search(name.lower()))


def _require_plain(member: zipfile.ZipInfo, name: PurePath) -> None:
    """Python unpacks bzip2 and LZMA with no bound on memory."""
    if member.flag_bits & _ENCRYPTED:
        raise InputError(f"{name} has a password: unzip it first")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{name} is packed by an unusual method: unzip it first")


@contextmanager
def _unpacking(name: PurePath) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{name} is cut off or damaged: {error!s:.80}") from None
