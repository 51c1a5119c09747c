"""Solved maps, stored under their game's fingerprint: shipped ones first, then the user's own."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from tokenize import TokenError

import numpy as np
from filelock import FileLock, Timeout

from racesim import files, progress
from racesim.errors import InputError
from racesim.scenario.settings import Scenario
from racesim.solver.game import Game
from racesim.solver.maps import SwitchingMaps, packed_shape
from racesim.solver.one_boat import theta_star_rad
from racesim.solver.two_boats import Solution, require_memory, solve

SHIPPED = files.ASSETS / "tables"

# What reading an archive raises, depending on where the damage falls.
_DAMAGE = (
    EOFError,
    KeyError,
    OSError,
    RuntimeError,
    TokenError,
    TypeError,
    ValueError,
    zipfile.BadZipFile,
    zlib.error,
)


def switching_maps(scenario: Scenario) -> SwitchingMaps:
    """The scenario's maps, solved now if they are stored nowhere."""
    return _switching_maps(Game.of(scenario))


def stored_maps(game: Game) -> SwitchingMaps | None:
    return _read(_path(SHIPPED, game), game) or _read(_path(files.tables_folder(), game), game)


def store(solution: Solution) -> SwitchingMaps:
    """Read off the maps and keep them. If they cannot be kept, say so and carry on."""
    game = solution.game
    thresholds_rad = (theta_star_rad(game, 0), theta_star_rad(game, 1))
    maps = SwitchingMaps.read_off(game, solution.value_m, thresholds_rad, solution.residual_m)
    try:
        with files.replacing(_path(files.tables_folder(), game)) as file:
            np.savez_compressed(
                file,
                fingerprint=game.fingerprint,
                bits=maps.bits,
                theta_star_rad=maps.theta_star_rad,
                residual_m=maps.residual_m,
            )
    except InputError as error:
        progress.notify(f"warning: the solved table is not stored ({error}); set RACESIM_CACHE")
    return maps


@lru_cache(maxsize=4)
def _switching_maps(game: Game) -> SwitchingMaps:
    if maps := stored_maps(game):
        return maps
    require_memory(game)
    path = _path(files.tables_folder(), game)
    with _sole_solver(path):
        if maps := stored_maps(game):  # another process got there first
            return maps
        if _is_there(path):
            progress.notify(f"warning: the stored table {path} is damaged; solving it again")
        return store(solve(game))


@contextmanager
def _sole_solver(table: Path) -> Iterator[None]:
    """Wait for any other process that is solving this table."""
    lock = FileLock(table.with_suffix(".lock"))
    with ExitStack() as held:
        # The lock only saves work: writes are atomic, so where there can be none, go without.
        with suppress(OSError):
            try:
                held.enter_context(lock.acquire(timeout=0))
            except Timeout:
                with progress.task("Waiting for another process to solve this game"):
                    held.enter_context(lock.acquire())
        yield


def _path(folder: Path, game: Game) -> Path:
    return folder / f"paper-{game.fingerprint}.npz"


def _is_there(path: Path) -> bool:
    with suppress(OSError):
        return path.is_file()
    return False


def _read(path: Path, game: Game) -> SwitchingMaps | None:
    """None if the table is missing or damaged. The archive's checksums catch a changed byte."""
    try:
        with path.open("rb") as file, np.load(file) as table:
            bits = table["bits"]
            if table["fingerprint"] != game.fingerprint or bits.shape != packed_shape(game):
                return None
            a_rad, b_rad = table["theta_star_rad"].tolist()
            return SwitchingMaps(game, bits, (a_rad, b_rad), float(table["residual_m"]))
    except _DAMAGE:
        return None
