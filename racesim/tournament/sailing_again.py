"""Sailing a stored race again, to show it."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from operator import methodcaller
from pathlib import Path

from racesim import progress
from racesim.engine.race import Race
from racesim.errors import InputError
from racesim.replay.storage import decoded
from racesim.skippers.finding import file_of, is_weights_file
from racesim.tournament.entrants import Entrant, digest_of, enter, sources_of
from racesim.tournament.results import Entry, Results
from racesim.tournament.workers.messages import Job, WorkerSetup
from racesim.tournament.workers.pools import Pool, Task, open_pool
from racesim.tournament.workers.supervisor import Failure

_SHOWN_OF_EACH = 2

Approval = Callable[[Sequence[Path]], None]
"""Is told which files are about to run, and raises if they may not."""


def notable_races(results: Results, pairs: int) -> dict[str, list[int]]:
    """The numbers of the closest races, and of the widest."""
    sql = """SELECT number FROM races WHERE margin_m IS NOT NULL AND number <= ?
             ORDER BY ? * abs(margin_m), number LIMIT ?"""
    last = pairs * results.schedule.races_a_wind
    return {
        kind: [number for (number,) in results.query(sql, last, order, _SHOWN_OF_EACH)]
        for kind, order in (("closest", 1), ("widest", -1))
    }


def record_notable_races(results: Results, pool: Pool, pairs: int) -> None:
    """Keep their replays with the results, so that a report never needs the skippers."""
    numbers = {number for each in notable_races(results, pairs).values() for number in each}
    missing = [number for number in numbers if not results.replay(number)]
    pending = {each: pool.submit(_recording(*results.schedule.race(each))) for each in missing}
    for number, recording in pending.items():
        if isinstance(replay := recording.result(), Failure):
            continue
        if results.agrees(number, decoded(replay.decode(), results.path).result):
            results.add_replay(number, replay)
        else:
            progress.notify(f"warning: race {number} does not repeat; see `racesim check`")


def sail_again(results: Results, number: int, approve: Approval = lambda files: None) -> Race:
    """Unless its replay is stored, it runs the skippers' code, provided that has not changed."""
    sql = "SELECT 1 FROM races WHERE number = ?"
    if not (0 < number < 2**63 and results.query(sql, number).fetchone()):
        raise InputError(f"{results.path} holds no race {number}")
    if race := results.replay(number):
        return race
    seed, seats = results.schedule.race(number)
    entries = [results.entries[skipper] for skipper in seats]
    for entry in entries:
        if entry.address is None:
            raise InputError(f"{entry.name} was entered from Python; use run_race with seed {seed}")
    setup = WorkerSetup(
        results.scenario, _as_entered(entries, approve), results.settings["timeout_s"]
    )
    with closing(open_pool(setup, 1, None)) as pool:
        replay = pool.submit(_recording(seed, (0, 1))).result()
    if isinstance(replay, Failure):
        skipper = entries[replay.seat].name
        raise InputError(f"race {number} cannot be shown: {skipper} {replay.reason}")
    race = decoded(replay.decode(), results.path)
    if not results.agrees(number, race.result):
        progress.notify(f"warning: race {number} has not come out as it did in the tournament")
    return race


def _as_entered(entries: Sequence[Entry], approve: Approval) -> list[Entrant]:
    """Each file is read once, so what runs is what was checked and approved."""
    addresses = [str(entry.address) for entry in entries]
    sources = list(map(sources_of, addresses))
    files: list[Path] = []
    for entry, address, read in zip(entries, addresses, sources, strict=True):
        if file := file_of(address):
            if digest_of(read.values()) != entry.code_digest.partition(":")[0]:
                raise InputError(f"the code of {entry.name} has changed since the tournament")
            files += [Path(file).parent.resolve() / name for name in read]
    if files:
        approve(list(dict.fromkeys(files)))
    entrants = enter(addresses, sources)
    for entry, entrant in zip(entries, entrants, strict=True):
        # Only its code can say which its data files are.
        is_in_files = entrant.sources or is_weights_file(str(entry.address))
        if is_in_files and entrant.code_digest != entry.code_digest:
            raise InputError(f"a data file of {entry.name} has changed since the tournament")
    return [replace(now, name=then.name) for then, now in zip(entries, entrants, strict=True)]


def _recording(seed: int, seats: tuple[int, int]) -> Task:
    return methodcaller("run", Job(seats, [seed], "replay"))
