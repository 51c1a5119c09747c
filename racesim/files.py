"""Reading users' text, writing without loss, and the folders that racesim keeps things in."""

import codecs
import io
import os
import secrets
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

import platformdirs

from racesim.errors import InputError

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


def user_cache_folder() -> Path:
    return platformdirs.user_cache_path("racesim", appauthor=False)


def config_folder() -> Path:
    chosen = os.environ.get("RACESIM_CONFIG")
    return Path(chosen or platformdirs.user_config_path("racesim", appauthor=False)).expanduser()


def tables_folder() -> Path:
    return Path(os.environ.get("RACESIM_CACHE") or user_cache_folder() / "tables").expanduser()


def replays_folder() -> Path:
    if chosen := os.environ.get("RACESIM_REPLAYS"):
        return Path(chosen).expanduser()
    return (_CHECKOUT or platformdirs.user_data_path("racesim", appauthor=False)) / "replays"


def read_text(path: Path, limit_mb: int) -> str:
    """A text file however it was saved: in any Unicode form or Latin-1, with any line ends."""
    try:
        with path.open("rb") as file:
            raw = file.read(limit_mb * 10**6 + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(raw) > limit_mb * 10**6:
        raise InputError(f"{path} is larger than the limit of {limit_mb} MB")
    try:
        text = raw.decode(_encoding_of(raw))
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is cut off or damaged: not valid {error.encoding}") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_lines(path: Path, limit_mb: int) -> Generator[str, None, None]:
    """As `read_text`, for a file too big to hold. Its beginning decides its encoding."""
    try:
        with path.open("rb") as file:
            if os.fstat(file.fileno()).st_size > limit_mb * 10**6:
                raise InputError(f"{path} is larger than the limit of {limit_mb:,} MB")
            head = file.peek(LONGEST_LINE)
            encoding = _encoding_of(head[: head.rfind(b"\n") + 1] or head)
            text = io.TextIOWrapper(file, encoding, errors="replace")
            while line := text.readline(LONGEST_LINE):
                yield line
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _encoding_of(raw: bytes) -> str:
    for mark, encoding in _ENCODING_BY_MARK.items():
        if raw.startswith(mark):
            return encoding
    # Our files begin with an ASCII character, which UTF-16 pads with a zero byte.
    if raw[:2].count(0) == 1:
        return "utf-16-le" if raw[0] else "utf-16-be"
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError:
        return "latin-1"
    return "utf-8"


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Open a file that takes the place of `path` only once it is whole."""
    draft = _draft_in(path.parent)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise _cannot_write(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def require_writable(path: Path) -> None:
    """Refuse now, and not after the slow work whose result is to go to `path`."""
    try:
        _refuse_folder(path)
        try_writing_in(path.parent)
    except OSError as error:
        raise _cannot_write(path, error) from None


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
    claimed = _claim(path)
    try:
        with replacing(claimed) as file:
            file.write(content)
    except BaseException:
        claimed.unlink()
        raise
    return claimed


def _claim(path: Path) -> Path:
    """Create an empty file under a free name, which no other process can then take."""
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    candidate = path
    try:
        _refuse_folder(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        while True:
            with suppress(FileExistsError):
                candidate.touch(exist_ok=False)
                return candidate
            candidate = next(numbered)
    except OSError as error:
        raise _cannot_write(path, error) from None


def _refuse_folder(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")


def _cannot_write(path: Path, error: OSError) -> InputError:
    in_the_way = isinstance(error, FileExistsError)
    cause = f"{error.filename} is not a folder" if in_the_way else error.strerror
    return InputError(f"cannot write {path}: {cause}")
