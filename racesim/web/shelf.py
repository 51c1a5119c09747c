"""The races that a server has kept, and their reviews: `python -m racesim.web.shelf FILE`."""

import asyncio
import os
import sys
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import msgspec
from msgspec import Struct

from racesim import files
from racesim.engine.race import Race
from racesim.engine.result import Result
from racesim.errors import InputError
from racesim.replay.storage import load_replay, record
from racesim.replay.wording import headline, shown_names
from racesim.scenario.settings import PerBoat
from racesim.web.player import player_page

MOST_RACES = 2000
_ENDING = "-online"  # of a file's name. The host's other replays are private
_MOST_REVIEWS = 8  # that are held, or waited for


class _Scenario(Struct):
    name: str


class _Summary(Struct):
    skippers: PerBoat[str]
    result: Result
    scenario: _Scenario


class Kept(NamedTuple):
    when: datetime
    boats: str
    scenario: str
    outcome: str


class Shelf:
    def __init__(self, most_races: int = MOST_RACES) -> None:
        self._folder, self._most_races = files.replays_folder(), most_races
        self.races: dict[str, Kept] = {}
        """By name, oldest first."""
        self._reviews: dict[str, asyncio.Task[bytes]] = {}
        self._reviewing = asyncio.Lock()
        for path in sorted(self._folder.glob(f"*{_ENDING}*.json")):
            with suppress(OSError, msgspec.DecodeError, RecursionError):
                if path.stem.rstrip("-0123456789").endswith(_ENDING):
                    self._list(path)

    def require_room(self) -> None:
        if len(self.races) >= self._most_races:
            raise InputError(
                f"This server keeps at most {self._most_races:,} races."
                " Its host must move some away, and start it again."
            )

    def keep(self, race: Race) -> str:
        """Returns its name."""
        self._list(path := record(race, _ENDING))
        return path.stem

    def path_of(self, name: str) -> Path:
        if name not in self.races or not (path := self._folder / f"{name}.json").is_file():
            raise InputError("This server keeps no such race.")
        return path

    async def review(self, name: str) -> bytes:
        """As a page."""
        if name not in self._reviews:
            path, done = self.path_of(name), [key for key, it in self._reviews.items() if it.done()]
            if len(self._reviews) >= _MOST_REVIEWS:
                if not done:
                    raise InputError("The coach is busy with other races. Try again in a minute.")
                del self._reviews[done[0]]
            self._reviews[name] = asyncio.create_task(self._work_out(path))
        return await asyncio.shield(self._reviews[name])

    def close(self) -> None:
        for review in self._reviews.values():
            review.cancel()

    def _list(self, path: Path) -> None:
        summary = msgspec.json.decode(path.read_bytes(), type=_Summary)
        skippers = (summary.skippers.a, summary.skippers.b)
        when, boats = datetime.fromtimestamp(path.stat().st_mtime), shown_names(skippers)
        outcome = headline(skippers, summary.result)
        self.races[path.stem] = Kept(when, " v ".join(boats), summary.scenario.name, outcome)

    async def _work_out(self, path: Path) -> bytes:
        """One at a time, and in another process, so that no race waits for it."""
        async with self._reviewing:
            coach = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-m", __name__, path),
                stdin=asyncio.subprocess.DEVNULL,
                stdout=asyncio.subprocess.PIPE,
            )
            try:
                page, _ = await coach.communicate()
            finally:
                if coach.returncode is None:
                    coach.kill()
                    await coach.wait()
        if coach.returncode:
            del self._reviews[path.stem]
            raise InputError("The coach could not review this race.")
        return page


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(19)
    file = Path(sys.argv[1])
    sys.stdout.buffer.write(player_page(load_replay(file), kept_as=file.stem))
