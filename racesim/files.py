"""Reading users' text, writing without loss, and the folders that racesim keeps things in."""

import codecs
import hashlib
import io
import math
import os
import secrets
import shutil
import sys
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from itertools import chain, count
from pathlib import Path, PurePath
from typing import BinaryIO

import platformdirs

from racesim import progress
from racesim.errors import InputError, escaped

_PACKAGE = Path(__file__).resolve().parent
# A wheel holds the assets inside the package, and a checkout beside it.
_CHECKOUT = None if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent

ASSETS = (_CHECKOUT or _PACKAGE) / "assets"

LONGEST_LINE = 100_000
_ENCODING_BY_MARK = {  # UTF-32 first: its little-endian mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}

_DESCRIPTOR_FOLDERS = (Path("/dev"), Path("/dev/fd"), Path("/proc/self/fd"))
_MOST_IN_LEDGER = 5_000
_LEDGER_WAIT_S = 10
_DAY_S = 86_400

_unrecorded: dict[Path, str] = {}
"""Entries that the ledger could not take, so that this process still knows its own outputs."""


def user_cache_folder() -> Path:
    return platformdirs.user_cache_path("racesim", appauthor=False)


def config_folder() -> Path:
    chosen = os.environ.get("RACESIM_CONFIG")
    return Path(chosen or platformdirs.user_config_path("racesim", appauthor=False)).expanduser()


def tables_folder() -> Path:
    return Path(os.environ.get("RACESIM_CACHE") or user_cache_folder() / "tables").expanduser()


def ledger_folder() -> Path:
    """Where racesim records which files are its own outputs."""
    usual = platformdirs.user_state_path("racesim", appauthor=False) / "ledger"
    return Path(os.environ.get("RACESIM_LEDGER") or usual).expanduser()


def replays_folder() -> Path:
    if chosen := os.environ.get("RACESIM_REPLAYS"):
        return Path(chosen).expanduser()
    return (_CHECKOUT or platformdirs.user_data_path("racesim", appauthor=False)) / "replays"


@contextmanager
def reading(path: Path) -> Iterator[io.BufferedReader]:
    """Open a user's file. Any failure to read it is an `InputError`."""
    try:
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def require_within(limit_mb: int, size_bytes: int, path: PurePath) -> None:
    if size_bytes > limit_mb * 10**6:
        raise InputError(f"{path} is larger than the limit of {limit_mb:,} MB")


def read_text(path: Path, limit_mb: int) -> str:
    """A text file however it was saved: in any Unicode form or Latin-1, with any line ends."""
    with reading(path) as file:
        raw = file.read(limit_mb * 10**6 + 1)
    require_within(limit_mb, len(raw), path)
    try:
        text = raw.decode(_encoding_of(raw))
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is cut off or damaged: not valid {error.encoding}") from None
    if not text.strip():
        raise InputError(f"{path} is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_lines(path: Path, limit_mb: int) -> Generator[str, None, None]:
    """As `read_text`, for a file too big to hold. Its beginning decides its encoding."""
    with reading(path) as file:
        require_within(limit_mb, os.fstat(file.fileno()).st_size, path)
        text = as_text(file)
        while line := text.readline(LONGEST_LINE):
            yield line


def as_text(file: io.BufferedReader, encoding: str | None = None) -> io.TextIOWrapper:
    """In the encoding given, or else in the one that its beginning shows."""
    head = file.peek(LONGEST_LINE)
    encoding = encoding or _encoding_of(head[: head.rfind(b"\n") + 1] or head)
    return io.TextIOWrapper(file, encoding, errors="replace")


def _encoding_of(raw: bytes) -> str:
    for mark, encoding in _ENCODING_BY_MARK.items():
        if raw.startswith(mark):
            return encoding
    # Our files begin in ASCII, which UTF-16 pads with zero bytes. A serial port may add just one.
    if raw[:2].count(0) == 1 and 0 in raw[2:16]:
        return "utf-16-le" if raw[0] else "utf-16-be"
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError:
        return "latin-1"
    return "utf-8"


@contextmanager
def replacing(path: Path, kind: str = "output") -> Iterator[BinaryIO]:
    """Open a command's output, which takes the name `path` only once it is whole.

    It replaces only racesim's own earlier output of the same `kind`, unchanged since. Any other
    file or link of that name is moved aside, and the user is told.
    """
    if _is_stream(path):
        yield (whole := io.BytesIO())
        with _explaining_failure(path):
            path.write_bytes(whole.getvalue())
        return
    with _drafting(path, lambda draft: _publish(draft, path, kind)) as file:
        yield file


def overwriting(path: Path) -> AbstractContextManager[BinaryIO]:
    """As `replacing`, for a file that is racesim's alone, such as a cache. Nothing is kept."""
    return _drafting(path, lambda draft: draft.replace(path))


@contextmanager
def _drafting(path: Path, finish: Callable[[Path], object]) -> Iterator[BinaryIO]:
    draft = _draft_in(path.parent)
    try:
        with _explaining_failure(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            finish(draft)
    finally:
        with suppress(OSError):
            draft.unlink()


def _publish(draft: Path, path: Path, kind: str) -> None:
    """A file in the ledger holds the fingerprint of what racesim last wrote to `path`."""
    fingerprint = _fingerprint(draft, kind)
    address = os.fsencode(path.parent.resolve() / path.name)
    entry = ledger_folder() / f"{hashlib.sha256(address).hexdigest()}.output"
    # Locked, so that one process does not take another's new output for the user's.
    with locked(ledger_folder() / "ledger.lock", most_wait_s=_LEDGER_WAIT_S):
        if os.path.lexists(path) and not _is_expendable(path, kind, fingerprint, entry):
            _move_aside(path)
        draft.replace(path)
        _unrecorded[entry] = fingerprint
        with suppress(OSError):
            if not entry.exists():
                discard_unused(entry.parent.glob("*.output"), _MOST_IN_LEDGER, most_days=math.inf)
            entry.write_text(fingerprint, "utf-8")
            del _unrecorded[entry]


def _is_expendable(path: Path, kind: str, new: str, entry: Path) -> bool:
    """Whether it is empty, as `mktemp` leaves one, or the same as the `new` output or the last."""
    with suppress(OSError, UnicodeError):
        if path.is_symlink():
            return False
        if not path.stat().st_size or (found := _fingerprint(path, kind)) == new:
            return True
        return found == (_unrecorded.get(entry) or entry.read_text("utf-8"))
    return False


def _move_aside(path: Path) -> None:
    with _claiming(path.with_stem(f"{path.stem}.old")) as aside:
        path.replace(aside)
    notice = f"note: {path} is not this command's own earlier output, so it was moved to {aside}"
    print(escaped(notice), file=sys.stderr, flush=True)


def _fingerprint(path: Path, kind: str) -> str:
    with path.open("rb") as file:
        return f"{kind} {hashlib.file_digest(file, 'sha256').hexdigest()}"


def _is_stream(path: Path) -> bool:
    """Whether it is a pipe or a device, such as /dev/stdout, whose name must stay as it is."""
    with suppress(OSError):
        is_special = not (path.is_file() or path.is_dir())
        return path.exists() and (is_special or path.parent in _DESCRIPTOR_FOLDERS)
    return False


def require_writable(path: Path) -> None:
    """Refuse now, and not after the slow work whose result is to go to `path`."""
    with _explaining_failure(path):
        if not _is_stream(path):
            try_writing_in(path.parent)


def try_writing_in(folder: Path) -> None:
    """Make the folder, and raise `OSError` unless it takes a new file.

    Not by `tempfile`, which on Windows answers a denial by trying another name, without end.
    """
    folder.mkdir(parents=True, exist_ok=True)
    (draft := _draft_in(folder)).touch(exist_ok=False)
    with suppress(OSError):  # a virus scanner may be holding it
        draft.unlink()


def _draft_in(folder: Path) -> Path:
    return folder / f".{secrets.token_hex(8)}.part"


def write_new(path: Path, content: bytes) -> Path:
    """Write to `path` or, if that is taken, to `name-2`, `name-3`, … Returns the one used."""
    with _explaining_failure(path), _claiming(path) as claimed, overwriting(claimed) as file:
        file.write(content)
    return claimed


@contextmanager
def _claiming(path: Path) -> Iterator[Path]:
    """Hold a free name with an empty file, so that no other process can take it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    for claimed in chain([path], numbered):
        with suppress(FileExistsError):
            claimed.touch(exist_ok=False)
            break
    try:
        yield claimed
    except BaseException:
        if not (claimed.is_symlink() or claimed.stat().st_size):
            claimed.unlink()
        raise


@contextmanager
def _explaining_failure(path: Path) -> Iterator[None]:
    try:
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        yield
    except OSError as error:
        in_the_way = isinstance(error, FileExistsError)
        cause = f"{error.filename} is not a folder" if in_the_way else error.strerror
        raise InputError(f"cannot write {path}: {cause}") from None


@contextmanager
def locked(
    path: Path, while_waiting: AbstractContextManager[object] | None = None, most_wait_s: float = -1
) -> Iterator[None]:
    """Hold a lock among processes, for work that is also safe where there can be no lock."""
    from filelock import FileLock, Timeout  # slow to import

    lock = FileLock(path)
    with ExitStack() as held:
        with suppress(OSError, NotImplementedError):
            try_writing_in(path.parent)  # on Windows, a lock denied looks like one held
            try:
                held.enter_context(lock.acquire(timeout=0))
            except Timeout:
                with while_waiting or nullcontext():
                    held.enter_context(lock.acquire(timeout=most_wait_s))
        yield


def claim(path: Path, refusal: str) -> AbstractContextManager[object]:
    """Hold a lock on work that no two processes may do at once."""
    from filelock import FileLock, Timeout

    try:
        return FileLock(path).acquire(timeout=0)
    except Timeout:
        raise InputError(refusal) from None
    except (OSError, NotImplementedError):
        progress.notify(f"warning: {path.parent} cannot be locked, so run nothing else in it")
        return nullcontext()


def discard_unused(paths: Iterable[Path], most_kept: int, most_days: float) -> None:
    """Of files or folders that can all be made again, keep only those that were last used."""
    with suppress(OSError):  # another process may be tidying too
        used_s = {path: path.stat().st_mtime for path in paths}
        for place, path in enumerate(sorted(used_s, key=used_s.__getitem__, reverse=True)):
            if place >= most_kept or used_s[path] < time.time() - most_days * _DAY_S:
                shutil.rmtree(path) if path.is_dir() else path.unlink()
