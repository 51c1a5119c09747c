"""Sailing a stored race again, to show it."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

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
    pending = {n: pool.submit(_recording(results, n)) for n in numbers if not results.replay(n)}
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
    entrants, _ = enter([str(entry.address) for entry in entries])
    for entry, entrant in zip(entries, entrants, strict=True):
        if entry.code_digest != entrant.code_digest and entrant.sources:
            raise InputError(f"the code of {entry.name} has changed since the tournament")
    named = [
        replace(entrant, name=entry.name) for entry, entrant in zip(entries, entrants, strict=True)
    ]
    setup = WorkerSetup(results.scenario, named, results.settings["timeout_s"], [], {})
    with closing(open_pool(setup, 1, None)) as pool:
        replay = pool.submit(partial(_do, Job((0, 1), [seed], recorded=True))).result()
    if isinstance(replay, Failure):
        raise InputError(
            f"race {number} cannot be shown: {entries[replay.seat].name} {replay.reason}"
        )
    race = decoded(replay.decode(), results.path)
    if not results.agrees(number, race.result):
        progress.notify(f"warning: race {number} has not come out as it did in the tournament")
    return race


def _recording(results: Results, number: int) -> Task:
    seed, seats = results.schedule.race(number)
    return partial(_do, Job(seats, [seed], recorded=True))


def _do(job: Job, run: Callable[[Job], Any]) -> Any:
    return run(job)
