"""What the window remembers between launches. Losing it is never worth an error."""

from contextlib import suppress

import msgspec
from msgspec import Struct

from racesim import files
from racesim.errors import InputError

_FILE = "window.json"
_VERSION = 1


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
        version = _stored().get("version")
        if not isinstance(version, int) or version <= _VERSION:
            with suppress(InputError), files.overwriting(files.config_folder() / _FILE) as file:
                file.write(msgspec.json.format(msgspec.json.encode(self)) + b"\n")


def load_preferences() -> Preferences:
    with suppress(msgspec.ValidationError):
        if (stored := msgspec.convert(_stored(), Preferences)).version == _VERSION:
            return stored
    return Preferences()


def _stored() -> dict[str, object]:
    with suppress(InputError, msgspec.DecodeError, UnicodeError, RecursionError):
        text = files.read_text(files.config_folder() / _FILE, limit_mb=1)
        return msgspec.json.decode(text, type=dict[str, object])
    return {}
