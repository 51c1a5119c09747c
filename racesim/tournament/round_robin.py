"""Every skipper against every other, in the same winds, with each wind sailed from both seats."""

import math
import os
import sys
import tempfile
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from itertools import islice
from numbers import Integral, Real
from pathlib import Path

import numpy as np

from racesim import progress
from racesim.engine.kind import kind_of
from racesim.engine.result import SCORE_OF_A
from racesim.engine.seeds import LARGEST_SEED, checked_seed
from racesim.errors import InputError
from racesim.scenario import DEFAULT_SCENARIO
from racesim.scenario.loading import as_scenario
from racesim.scenario.settings import Scenario
from racesim.skippers.finding import SkipperLike
from racesim.tournament import (
    DEFAULT_PAIRS,
    DEFAULT_SPRT_PAIRS,
    DEFAULT_TIMEOUT_S,
    MOST_PAIRS,
    sailing_again,
)
from racesim.tournament.entrants import Entrant, enter_all
from racesim.tournament.entry_list import Wanted, entry_list
from racesim.tournament.heats import SEED_STRIDE, Heat, HeatResults, after_withdrawals, sail_heat
from racesim.tournament.results import Results, writing
from racesim.tournament.scoring import Summary, pair_scores, races_by_pairing, summarise
from racesim.tournament.statistics import sequential_test
from racesim.tournament.workers.supervisor import MOST_WORKERS, Pool, awaited, open_pool
from racesim.tournament.workers.worker import WorkerSetup

_STEPS_PER_HEAT = 1_000_000  # a second or two of work, and a few megabytes of wind
_LARGEST_HEAT = 2000
_FEWEST_WIDE_HEATS = 4  # so that the workers still share them
_PLAIN_PYTHON_SLOWNESS = 10


def run_tournament(
    skippers: Sequence[SkipperLike | Wanted] | str | os.PathLike[str],
    scenario: Scenario | str | os.PathLike[str] = DEFAULT_SCENARIO,
    pairs: int | None = None,
    seed: int = 0,
    *,
    workers: int | None = None,
    out: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    sprt: Sequence[float | str] | None = None,
    timeout_s: float = DEFAULT_TIMEOUT_S,
    budget_s: float | None = None,
    gauntlet: int | None = None,
    isolate: bool = False,
    skip_broken: bool = False,
) -> Summary:
    """Sail `pairs` pairs of races a pairing. Returns what `racesim tournament --json` prints.

    With `out`, the results, a report and a table are kept in that folder, and a later call goes on
    from them. With `sprt`, two skippers race only until one of the two Elo differences is accepted.
    The other keywords are the command's options of those names.
    """
    scenario, seed = as_scenario(scenario), checked_seed(seed)
    pairs = (DEFAULT_SPRT_PAIRS if sprt else DEFAULT_PAIRS) if pairs is None else pairs
    _check(pairs, seed, workers, timeout_s)
    pairs, timeout_s = int(pairs), float(timeout_s)
    entrants, broken = enter_all(entry_list(skippers), skip_broken)
    _check_the_terms(budget_s, gauntlet, isolate, len(entrants))
    elos = None if sprt is None else _checked_elos(sprt, len(entrants))

    budget_s = budget_s and float(budget_s)
    setup = WorkerSetup(scenario, dict(enumerate(entrants)), timeout_s, budget_s, isolate)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()) if out is None else out)
        results = stack.enter_context(writing(folder, setup, seed))
        setup = replace(setup, entrants=results.enter(entrants, gauntlet and int(gauntlet)))
        pool = stack.enter_context(open_pool(setup, workers, scheduler))
        sailing_again.require_unchanged(results, pool)
        if pairs < (stored := results.field_pairs):
            progress.notify(f"Summing up the first {pairs:,} of the {stored:,} pairs that are kept")
        results.remember(pairs=pairs, sprt=elos, broken=broken)
        _sail(results, pool, pairs, setup.entrants)
        summary = summarise(results)
        if out is not None:
            from racesim.tournament import report  # matplotlib is slow to import

            sailing_again.record_notable_races(results, pool, summary["pairs"])
            report.publish(results, summary)
        return summary


def _check(pairs: object, seed: int, workers: object, timeout_s: object) -> None:
    if not (isinstance(pairs, Integral) and 1 <= int(pairs) <= MOST_PAIRS):
        raise InputError(f"pairs must be a whole number from 1 to {MOST_PAIRS:,}, not {pairs!r}")
    if seed + int(pairs) * SEED_STRIDE > LARGEST_SEED:
        raise InputError(f"the seed {seed} is too large for {pairs:,} pairs")
    if workers is not None and workers not in range(1, MOST_WORKERS + 1):
        raise InputError(f"workers must be from 1 to {MOST_WORKERS}, not {workers!r}")
    if not (isinstance(timeout_s, Real) and 0.01 <= float(timeout_s) <= 86_400):
        raise InputError(f"the timeout must be from 0.01 to 86,400 s, not {timeout_s!r}")


def _check_the_terms(budget_s: object, gauntlet: object, isolate: bool, skippers: int) -> None:
    if budget_s is not None and not (isinstance(budget_s, Real) and 0 < float(budget_s) < math.inf):
        raise InputError(f"the budget must be a number of seconds above 0, not {budget_s!r}")
    if gauntlet is not None and gauntlet not in range(1, skippers):
        raise InputError(f"--gauntlet takes from 1 to {skippers - 1} candidates, not {gauntlet!r}")
    if isolate and sys.platform != "linux":
        raise InputError("--isolate needs Linux")


def _checked_elos(sprt: Sequence[float | str], skippers: int) -> tuple[float, float]:
    try:
        elo0, elo1 = map(float, sprt)
    except (TypeError, ValueError):
        raise InputError(f"--sprt takes two Elo differences, as in 0,20, not {sprt!r}") from None
    if skippers != 2:
        raise InputError("--sprt compares exactly two skippers")
    if not -1000 <= elo0 < elo1 <= 1000:
        raise InputError(f"--sprt needs ELO0 below ELO1, both within ±1000, not {elo0:g},{elo1:g}")
    return elo0, elo1


def _sail(results: Results, pool: Pool, pairs: int, entrants: Mapping[int, Entrant]) -> None:
    """Heats are stored in the order of the schedule, however the workers finish them.

    So the point at which a test stops, or a skipper is withdrawn, never depends on timing.
    """
    stored = [results.pairs_stored[each.pairing.number] for each in results.meetings]
    elos, first = results.settings["sprt"], results.field[0]
    scores = pair_scores(next(races_by_pairing(results, min(pairs, *stored) if elos else 0))[1])
    heats = _heats(results, pairs, entrants)
    pending: deque[tuple[Heat, Future[HeatResults] | None]] = deque()
    wanted, done = sum(max(pairs - each, 0) for each in stored), 0

    with progress.task("Racing", announce=False) as task:
        while not (elos and sequential_test(scores, *elos)["accepted"]):
            for heat in islice(heats, max(3 * pool.workers() - len(pending), 0)):
                is_due = not results.is_a_walkover(heat.pairing)
                pending.append((heat, pool.submit(partial(sail_heat, heat)) if is_due else None))
            if not pending:
                return
            heat, sailing = pending.popleft()
            if sailing and results.is_a_walkover(heat.pairing):
                sailing.cancel()
                sailing = None
            sailed = after_withdrawals(heat, awaited(sailing) if sailing else [], results.hangs)
            if elos:
                as_a = np.array([[SCORE_OF_A[it.result.winner] for it in row] for row in sailed])
                of_a = (as_a[0] + 1 - as_a[1]) / 2
                scores = np.append(scores, of_a if heat.pairing.a == first else 1 - of_a)
                last = sequential_test(scores, *elos)["pairs"]
                heat = heat._replace(pairs=range(heat.pairs.start, last))
            results.add(heat, sailed)
            done += len(heat.pairs)
            task.update(done / wanted)


def _heats(results: Results, pairs: int, entrants: Mapping[int, Entrant]) -> Iterator[Heat]:
    """Round by round, so that an unfinished tournament is even. Sizes ignore the workers."""
    stored = results.pairs_stored.copy()
    usual = _STEPS_PER_HEAT // results.scenario.race.steps
    widest = kind_of(results.scenario).widest_batch * usual
    largest = min(max(usual, min(widest, pairs // _FEWEST_WIDE_HEATS)), _LARGEST_HEAT)
    small = largest // _PLAIN_PYTHON_SLOWNESS
    round_size = small * _PLAIN_PYTHON_SLOWNESS
    for start in range(results.field_pairs // round_size * round_size, pairs, round_size):
        for pairing, *both in results.meetings:
            size = round_size if all(entrants[it].decides_for_a_batch for it in both) else small
            for first in range(start, start + round_size, size):
                if missing := range(max(first, stored[pairing.number]), min(first + size, pairs)):
                    yield Heat(pairing, missing, results.seed)
