"""Sailing a stored race again: by its orders to show it, or by its skippers if it has none.

Either way it counts only if it comes out as it is stored.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from operator import methodcaller
from pathlib import Path

from racesim import progress
from racesim.engine import order_log
from racesim.engine.race import LiveRace, Race
from racesim.engine.result import Result
from racesim.errors import InputError
from racesim.skippers.finding import file_of, weights_file_of
from racesim.tournament import revisions
from racesim.tournament.entrants import Entrant, digest_of, enter, sources_of
from racesim.tournament.heats import Heat, HeatResults, sail_heat
from racesim.tournament.results import Results, StoredRace
from racesim.tournament.workers.supervisor import Failure, Pool, open_pool
from racesim.tournament.workers.worker import Job, WorkerSetup

_PAIRS_REPEATED = 10
_ROUNDING = 1e-6  # another processor may round otherwise

Approval = Callable[[Sequence[Path]], None]
"""Is told which files are about to run, and raises if they may not."""


def sail_again(results: Results, number: int, approve: Approval = lambda files: None) -> Race:
    """Only for a race with no replay and no orders does it run the skippers' code."""
    stored = results.race(number)
    if race := results.replay(number):
        return race
    if stored.log is not None:
        return _played_back(results, stored, stored.log)
    setup = WorkerSetup(results.scenario, _as_entered(results, stored, approve), results.timeout_s)
    with open_pool(setup, 1, None) as pool:
        return _played_back(results, stored, _log_by_skippers(results, stored, pool, (0, 1)))


def record_notable_races(results: Results, pool: Pool, pairs: int) -> None:
    """Keep their replays, so that the report can show them even after the rules have changed."""
    for number in {number for each in results.notable_races(pairs).values() for number in each}:
        if not results.replay(number):
            stored = results.race(number)
            try:
                log = stored.log or _log_by_skippers(results, stored, pool, stored.seats)
                results.add_replay(number, _played_back(results, stored, log))
            except InputError as error:
                progress.notify(f"warning: {error}")


def as_first_entered(results: Results, entrants: Sequence[Entrant]) -> list[Entrant]:
    """A tournament that began with an earlier revision of a built-in skipper goes on with that."""
    kind, sailing = results.scenario.kind, list(entrants)
    for place, (name, address, _, revision) in enumerate(results.entries):
        if revision != revisions.skipper_revision(address, kind):
            kept = revisions.kept_as(address, kind, revision)
            progress.notify(f"{name} has changed, so {kept} sails on as it did")
            sailing[place] = replace(entrants[place], address=kept)
    return sailing


def require_unchanged(results: Results, pool: Pool) -> None:
    """Before resuming: a digest misses data files that are not named, and a script's globals."""
    for pairing, stored in zip(results.pairings, results.pairs_stored, strict=True):
        if not stored or results.is_a_walkover(pairing):
            continue
        sail = partial(sail_heat, Heat(pairing, range(min(stored, _PAIRS_REPEATED)), results.seed))
        sailed, changed = pool.do(sail), []
        for swapped, seating in enumerate(sailed):
            for pair, (now, *_) in enumerate(seating):
                then = results.race(pairing.race_number(pair, swapped))
                is_a_forfeit = "forfeit" in (then.result.ending, now.ending)  # a hang may not recur
                if not (is_a_forfeit or _agree(then.result, now)):
                    changed.append(then.number)
        who = " or ".join(results.entries[each].name for each in pairing.seatings[0])
        if changed and _results_in(pool.do(sail)) == _results_in(sailed):
            raise InputError(
                f"race {min(changed)} no longer comes out as it is stored in {results.path.parent}:"
                f" {who} has changed, perhaps in a file or a global that it reads."
                " Choose another folder"
            )
        if changed:
            progress.notify(f"warning: {who} does not repeat its races; see `racesim check`")


def _results_in(sailed: HeatResults) -> list[Result]:
    return [race.result for seating in sailed for race in seating]


def _played_back(results: Results, stored: StoredRace, log: bytes) -> Race:
    try:
        orders = order_log.decode(log)
    except ValueError as error:
        raise InputError(f"{results.path} is damaged: in race {stored.number}, {error}") from None
    a, b = (
        order_log.Playback(results.entries[skipper].name, own, fault)
        for skipper, own, fault in zip(stored.seats, orders, stored.result.faults, strict=True)
    )
    race = LiveRace((a, b), results.scenario, stored.seed).finish()
    if log and not (
        _agree(stored.result, race.result) and order_log.ends_as_logged(log, race.track.boats[-1])
    ):
        raise _refusal(stored, results.changes() or ["its orders no longer give its result"])
    return race


def _log_by_skippers(
    results: Results, stored: StoredRace, pool: Pool, seats: tuple[int, int]
) -> bytes:
    """`seats` are its skippers' places among the pool's entrants."""
    entries = [results.entries[each] for each in stored.seats]
    changes = results.changes(entries)
    if changes and stored.result.margin_m is None:
        raise _refusal(stored, [*changes, "with no margin, it cannot be told from another race"])
    answer = pool.do(methodcaller("run", Job(seats, [stored.seed])))
    if isinstance(answer, Failure):
        raise _refusal(stored, [f"{entries[answer.seat].name} {answer.reason}"])
    ((result, log, *_),) = answer
    if not _agree(stored.result, result):
        who = " or ".join(entry.name for entry in entries)
        raise _refusal(stored, changes or [f"{who} does not repeat it; see `racesim check`"])
    return bytes(log)


def _agree(then: Result, now: Result) -> bool:
    exact = ("ending", "winner", "tacks", "penalties")
    return all(getattr(then, name) == getattr(now, name) for name in exact) and all(
        math.isclose(getattr(then, name) or 0, getattr(now, name) or 0, abs_tol=_ROUNDING)
        for name in ("margin_m", "duration_s")
    )


def _refusal(stored: StoredRace, reasons: Sequence[str]) -> InputError:
    because = "; ".join(dict.fromkeys(reasons))
    return InputError(f"race {stored.number} cannot be shown as it was sailed: {because}")


def _as_entered(results: Results, stored: StoredRace, approve: Approval) -> list[Entrant]:
    """Each file is read once, so what runs is what was checked and approved."""
    entries = [results.entries[each] for each in stored.seats]
    kind, seed, addresses = results.scenario.kind, stored.seed, []
    for name, address, _, revision in entries:
        if address is None:
            raise InputError(f"{name} was entered from Python; use run_race with seed {seed}")
        addresses.append(revisions.kept_as(address, kind, revision) or address)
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
        is_in_files = entrant.sources or weights_file_of(str(entry.address))
        if is_in_files and entrant.code_digest != entry.code_digest:
            raise InputError(f"a data file of {entry.name} has changed since the tournament")
    return [replace(now, name=then.name) for then, now in zip(entries, entrants, strict=True)]
