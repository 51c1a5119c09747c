"""Sailing a stored race again, to show it."""

from contextlib import closing
from dataclasses import replace
from operator import methodcaller

from racesim import progress
from racesim.engine.race import Race
from racesim.errors import InputError
from racesim.replay.storage import decoded
from racesim.tournament.entrants import enter
from racesim.tournament.results import Results
from racesim.tournament.workers.messages import Job, WorkerSetup
from racesim.tournament.workers.pools import Pool, Task, open_pool
from racesim.tournament.workers.supervisor import Failure

_SHOWN_OF_EACH = 2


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


def sail_again(results: Results, number: int) -> Race:
    """It runs the skippers' code, provided that it has not changed."""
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
    entrants = enter([str(entry.address) for entry in entries])
    for entry, entrant in zip(entries, entrants, strict=True):
        if entry.code_digest != entrant.code_digest and entrant.sources:
            raise InputError(f"the code or data of {entry.name} has changed since the tournament")
    named = [replace(now, name=then.name) for then, now in zip(entries, entrants, strict=True)]
    setup = WorkerSetup(results.scenario, named, results.settings["timeout_s"])
    with closing(open_pool(setup, 1, None)) as pool:
        replay = pool.submit(_recording(seed, (0, 1))).result()
    if isinstance(replay, Failure):
        skipper = entries[replay.seat].name
        raise InputError(f"race {number} cannot be shown: {skipper} {replay.reason}")
    race = decoded(replay.decode(), results.path)
    if not results.agrees(number, race.result):
        progress.notify(f"warning: race {number} has not come out as it did in the tournament")
    return race


def _recording(seed: int, seats: tuple[int, int]) -> Task:
    return methodcaller("run", Job(seats, [seed], "replay"))
