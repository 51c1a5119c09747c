"""The recorded races, as buttons."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import cache, partial
from pathlib import Path

from racesim import files
from racesim.errors import InputError
from racesim.replay.storage import TIME_IN_NAME, load_replay
from racesim.replay.wording import headline, particulars
from racesim.viewer.screens.menu import Button, Menu
from racesim.viewer.window import Screen


def replay_buttons(show: Callable[[Path, Menu], Screen]) -> list[Button]:
    """Newest first. A file is read only when its button is reached."""
    paths = sorted(files.replays_folder().glob("*.json"), key=lambda path: -path.lstat().st_mtime)
    return [
        Button(_label(path), cache(partial(_summary, path)), partial(show, path)) for path in paths
    ]


def _label(path: Path) -> str:
    with suppress(ValueError):
        *when, skippers = path.stem.split("-", TIME_IN_NAME.count("-") + 1)
        time = datetime.strptime("-".join(when), TIME_IN_NAME)
        return f"{time.day} {time:%b %H:%M}   {skippers.replace('-vs-', ' v ')}"
    return path.stem


def _summary(path: Path) -> str:
    try:
        race = load_replay(path)
    except InputError:
        return "This file cannot be read. Enter says why."
    return f"{headline(race.skippers, race.result)}: {dict(particulars(race))['Race']}."
