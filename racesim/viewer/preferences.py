"""What the window remembers between launches. Losing it is never worth an error."""

from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import msgspec
from msgspec import Struct

from racesim import files
from racesim.errors import InputError

_Form = TypeVar("_Form")

_VERSION = 1


class _Header(Struct):
    version: int


class Preferences(Struct):
    version: int = _VERSION
    choices: dict[str, str] = {}
    """The option last chosen in each row of the menus."""
    is_newcomer: bool = True
    """Until a first race or lesson is begun from the start screen."""
    assist: bool = True
    sound: bool = True
    si_units: bool = False

    def save(self) -> None:
        """A newer racesim's file is left as it is."""
        if _stored(_Header, _Header(_VERSION)).version <= _VERSION:
            with suppress(InputError), files.overwriting(_path()) as file:
                file.write(msgspec.json.format(msgspec.json.encode(self)) + b"\n")


def load_preferences() -> Preferences:
    stored = _stored(Preferences, Preferences())
    return stored if stored.version == _VERSION else Preferences()


def _stored(form: type[_Form], otherwise: _Form) -> _Form:
    try:
        return msgspec.json.decode(files.read_text(_path(), limit_mb=1), type=form)
    except (InputError, msgspec.DecodeError, UnicodeError, RecursionError):
        return otherwise


def _path() -> Path:
    return files.config_folder() / "window.json"
