"""Sailing a stored race again: by its orders to show it, or by its skippers if it has none.

Either way it counts only if it comes out as it is stored.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from operator import methodcaller
from pathlib import Path

import numpy as np

from racesim import progress
from racesim.engine import order_log
from racesim.engine.race import LiveRace, Race
from racesim.engine.result import Result
from racesim.errors import InputError
from racesim.skippers.finding import file_of, is_a_program, weights_file_of
from racesim.tournament import revisions
from racesim.tournament.entrants import NO_CODE, Entrant, digest_of, enter, sources_of
from racesim.tournament.heats import Heat, HeatResults, Pairing, sail_heat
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
    entrants = dict(enumerate(_as_entered(results, stored, approve)))
    setup = WorkerSetup(results.scenario, entrants, results.timeout_s)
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


def require_unchanged(results: Results, pool: Pool) -> None:
    """Before resuming: a digest misses data files that are not named, and a script's globals.

    Each skipper sails a few of its stored races again, unless its revision vouches for it.
    """
    field, unrepeating = set(results.field), set[int]()
    unchecked = {it for it in field if results.entries[it].code_digest != NO_CODE}
    pairings = [
        pairing
        for pairing, stored in zip(results.pairings, results.pairs_stored, strict=True)
        if stored and {pairing.a, pairing.b} <= field and not results.is_a_walkover(pairing)
    ]
    for least_unchecked in (2, 1):  # so that a pairing serves two where it can
        for pairing in pairings:
            both = {pairing.a, pairing.b}
            if len(both & unchecked) >= least_unchecked and not both & unrepeating:
                culprits = _who_does_not_repeat(results, pool, pairing)
                unchecked -= culprits or both
                unrepeating |= culprits
    for name in (results.entries[each].name for each in sorted(unrepeating)):
        progress.notify(f"warning: {name} does not repeat its races; see `racesim check`")
    results.remember(unrepeating=sorted(unrepeating))


def _who_does_not_repeat(results: Results, pool: Pool, pairing: Pairing) -> set[int]:
    """Raises `InputError` for one that does repeat its races, but not as they are stored."""
    pairs = range(min(results.pairs_stored[pairing.number], _PAIRS_REPEATED))
    sail = partial(sail_heat, Heat(pairing, pairs, results.seed))
    sailed: HeatResults = pool.do(sail)
    for pair, swapped in product(pairs, range(2)):
        then, now = results.race(pairing.race_number(pair, swapped)), sailed[swapped][pair]
        is_a_forfeit = "forfeit" in (then.result.ending, now.result.ending)  # a hang may not recur
        if is_a_forfeit or _agree(then.result, now.result):
            continue
        again: HeatResults = pool.do(sail)
        culprits = {
            skipper
            for seats, first, second in zip(pairing.seatings, sailed, again, strict=True)
            for one, other in zip(first, second, strict=True)
            if one.result != other.result
            for skipper in _first_to_differ(seats, one.log, other.log)
        }
        if culprits:
            return culprits
        changed = _first_to_differ(then.seats, then.log, now.log)
        raise InputError(
            f"race {then.number} no longer comes out as it is stored in {results.path.parent}:"
            f" {' or '.join(results.entries[each].name for each in changed)} has changed,"
            " perhaps in a file or a global that it reads. Choose another folder"
        )
    return set()


def _first_to_differ(seats: tuple[int, int], log: bytes | None, other: bytes) -> list[int]:
    """Whose orders are the first that are not the same in two logs. Both, if they do not tell."""
    steps = [math.inf, math.inf]
    with suppress(ValueError):
        both = zip(*map(order_log.decode, (log, other)), strict=True) if log and other else ()
        for seat, (one, another) in enumerate(both):
            rows = [np.nan_to_num(np.column_stack(each)) for each in (one, another)]
            shared = min(map(len, rows))
            differs = (rows[0][:shared] != rows[1][:shared]).any(axis=1)
            steps[seat] = int(differs.argmax()) if differs.any() else math.inf
    return [skipper for skipper, step in zip(seats, steps, strict=True) if step == min(steps)]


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
    return replace(race, notes=stored.notes, phases=())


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
        if is_a_program(address):
            raise InputError(f"{name} is a command, and no command in a results file is ever run")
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
