"""How good `optimal` is in the full race: `python -m benchmarks.trained [PART...] [POLAR...]`.

The parts are search, exploiters, rivals, equals, levels and speed. With none named, it measures
all. With polar files, it races in those boats too. Set OPENBLAS_NUM_THREADS=1 for speed.
"""

import sys
import time
import timeit
from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from numpy.typing import ArrayLike

from benchmarks.courses import COURSES
from benchmarks.full_race_styles import STYLES
from benchmarks.recording import recorded_races
from racesim import Race, Scenario, load_scenario, run_tournament
from racesim.arrays import Bools, Floats
from racesim.coach.starts import start_report
from racesim.coach.story import story_of
from racesim.compiling.kernels import Kernel
from racesim.engine.evaluator import logistic
from racesim.engine.kind import kind_of
from racesim.engine.runner import sail_races
from racesim.network.evaluator import NetworkEvaluator
from racesim.network.weights import NETWORK_1, shipped
from racesim.skippers.finding import SkipperLike, find_skipper
from racesim.tracks.stand_in import places_of

CLUB_MATCH, SHORT_MATCH = map(load_scenario, ("club-match", "short-match"))
EXAMPLES = Path(__file__).parents[1] / "examples"
EXPLOITERS = Path(__file__).parent / "exploiters"
FIRST_SEED = 100_000  # the search was tuned on lower ones, and training's are far higher
_SAMPLED_EVERY_S, _UNDONE_WITHIN_S = 5, 8.0


def against(
    rival: SkipperLike, what: str, scenario: Scenario, pairs: int, own: str = "optimal"
) -> None:
    pair, seeds = (find_skipper(own), find_skipper(rival)), range(FIRST_SEED, FIRST_SEED + pairs)
    as_a = [each.winner == "a" for each in sail_races(pair, scenario, seeds)]
    as_b = [each.winner == "b" for each in sail_races(pair[::-1], scenario, seeds)]
    scores = np.mean([as_a, as_b], axis=0)
    won = f"{scores.mean():.1%} ± {1.96 * scores.std() / pairs**0.5:.1%} of {2 * pairs}"
    print(f"{pair[0].name} against {pair[1].name} in {what}: {won}", flush=True)


def search() -> None:
    against("network-1", "short-match", SHORT_MATCH, 200)
    against(str(EXAMPLES / "look_ahead.py"), "short-match", SHORT_MATCH, 100)
    against("optimal,think=0", "club-match", CLUB_MATCH, 100)
    against("optimal", "club-match", CLUB_MATCH, 50, own="optimal,think=4")


def exploiters() -> None:
    """Each was trained by `racesim train --against optimal --from optimal`, in its preset."""
    for scenario in (SHORT_MATCH, CLUB_MATCH):
        for path in EXPLOITERS.glob(f"{scenario.name}.npz"):
            against("optimal", scenario.name, scenario, 100, own=str(path))
            against("optimal", scenario.name, scenario, 60, own=f"{path},think=1")


def rivals() -> None:
    against("textbook", "short-match", SHORT_MATCH, 50)
    for rival in ("textbook", *STYLES):
        against(rival, "club-match", CLUB_MATCH, 25)
    for course in ("a triangle", "two laps with a gate"):
        against("textbook", course, load_scenario("club-match", COURSES[course]), 30)


def polars(paths: list[str]) -> None:
    for path, wind_kn in product(paths, (7, 18)):
        own = load_scenario("club-match", polars=[path], wind_speed_kn=wind_kn)
        against("textbook", f"{Path(path).name} in {wind_kn} kn", own, 15)


def equals(count: int = 500) -> None:
    races = recorded_races("optimal", "optimal", range(FIRST_SEED, FIRST_SEED + count), CLUB_MATCH)
    results = [race.result for race in races]
    firsts_s = [[min(it, default=np.inf) for it in each.roundings_s or ()] for each in results]
    leaders = np.take(["a", "b"], np.argmin(firsts_s, axis=1))
    _print_share("the leader at the mark wins", leaders == [it.winner for it in results])
    _print_share("contact", [bool(it.contacts) for it in results])
    _print_share("a mark touched", [any(it.mark_touches or ()) for it in results])
    print(f"penalties a race: {np.mean([sum(it.penalties) for it in results]):.2f}")
    _print_share("turns undone", np.concatenate([*map(_turns_undone, races)]))
    at_the_pin, is_favoured = np.concatenate([*map(_halves, races)]).T
    _print_share("starts in the pin's half", at_the_pin)
    _print_share("starts in the favoured half", is_favoured[~np.isnan(is_favoured)])
    patterns = Counter(kind for race in races for kind in {it.kind for it in story_of(race)})
    print(
        "races with each:", ", ".join(f"{it} {n / count:.1%}" for it, n in patterns.most_common())
    )
    _forecasts(races)


def _print_share(what: str, happened: ArrayLike) -> None:
    share, count = float(np.asarray(happened).mean()), np.size(happened)
    print(f"{what}: {share:.1%} ± {1.96 * (share * (1 - share) / count) ** 0.5:.1%}", flush=True)


def _turns_undone(race: Race) -> Bools:
    """For each tack or gybe: whether the next, of its own kind, began within 8 s of its start."""
    undone = []
    for boat, turn in product(race.track.boats.T, ("tacks", "gybes")):
        times_s = race.track.time_s[np.diff(boat[turn], prepend=0) > 0]
        undone.append(np.diff(times_s, append=np.inf) < _UNDONE_WITHIN_S)
    return np.concatenate(undone)


def _halves(race: Race) -> Floats:
    """For each boat: whether she started in the pin's half, and in the favoured one, if any was."""
    report, starts = (
        start_report(race),
        race.track.boats[(race.track.boats["leg"] > 0).argmax(0), [0, 1]],
    )
    pin_m, committee_m = (complex(*end_m[::-1]) for end_m in race.course.lines[0].ends_m)
    at_the_pin = abs(places_of(starts) - pin_m) < abs(places_of(starts) - committee_m)
    end = report and report.favoured_end
    return np.column_stack([at_the_pin, at_the_pin == (end == "pin") if end else [np.nan] * 2])


def _forecasts(races: list[Race]) -> None:
    kind, stride = kind_of(CLUB_MATCH), _SAMPLED_EVERY_S * CLUB_MATCH.race.steps_a_second
    network_1, samples = NetworkEvaluator(shipped(NETWORK_1), kind), []
    for race in races:
        state = race.state_at(range(0, len(race.track) - 1, stride))
        outcome = np.full(len(state.racing), race.winner == "a")
        _, as_released = network_1.by_both_views(state, np.arange(len(outcome)))
        forecasts = kind.evaluator().chance_in(state), logistic(as_released)
        samples.append([state.time_s < kind.gun_s, outcome, *forecasts])
    before_the_gun, won, forecast, of_network_1 = np.concatenate(samples, axis=1)
    print(f"Brier score: {np.mean((forecast - won) ** 2):.4f}", end="; ")
    print(f"network-1's: {np.mean((of_network_1 - won) ** 2):.4f}")
    # Each is a forecast for B too, which halves the noise.
    is_prestart, errors = np.tile(before_the_gun > 0, 2), np.append(won - forecast, forecast - won)
    tenths = np.minimum(10 * np.append(forecast, 1 - forecast), 9).astype(int)
    for part, rows in (("prestart", is_prestart), ("after the gun", ~is_prestart)):
        each = [errors[rows & (tenths == it)].mean() for it in range(5, 10)]
        print(f"won less forecast, from 50% up, {part}:", *(f"{100 * it:+.1f}" for it in each))


def levels(pairs: int = 50) -> None:
    summary = run_tournament([f"level-{n}" for n in range(1, 6)], CLUB_MATCH, pairs=pairs)
    for each in summary["standings"]:
        low, high = each["elo_ci95"]
        print(f"{each['skipper']}: {each['elo']:+.0f} Elo ({low:+.0f} to {high:+.0f})")


def speed(pairs: int = 100) -> None:
    rates = {}
    for name in ("network-1", "optimal,think=0", "optimal"):
        pair, races = (find_skipper(name), find_skipper("textbook")), range(2 * pairs)
        sail_races(pair, SHORT_MATCH, races[:1])
        job, repeats = partial(sail_races, pair, SHORT_MATCH, races), 1 if name == "optimal" else 5
        rates[name] = len(races) / min(timeit.repeat(job, number=1, repeat=repeats))
        share = rates[name] / rates["network-1"]
        print(f"{name}: {rates[name]:.1f} races a second, {share:.3f} of network-1's")
    print(f"in compiled code: {_share_in_kernels(job):.0%}")
    print(f"its network, of one-thread BLAS: {_of_blas():.0%}")


def _share_in_kernels(job: Callable[[], object]) -> float:
    """By a stopwatch on each call, since a profiler would slow the Python alone."""
    call, spent_s = Kernel.__call__, []

    def timed(*arguments: Any, **keywords: Any) -> Any:
        began_s = time.perf_counter()
        answer = call(*arguments, **keywords)
        spent_s.append(time.perf_counter() - began_s)
        return answer

    with patch.object(Kernel, "__call__", timed):
        whole_s = timeit.timeit(job, number=1)
    return sum(spent_s) / whole_s


def _of_blas(rows: int = 1024) -> float:
    kind, network = kind_of(CLUB_MATCH), shipped().network
    kind.random_start(state := kind.batch(range(rows)), np.random.default_rng(0))
    features = kind.encoder().encode_state(state, 0, np.arange(rows))

    def by_blas() -> None:
        values = features
        for weights, biases in network.layers:
            values = np.maximum(values @ weights + biases, 0)

    jobs = (by_blas, partial(network.judge, features))
    blas_s, own_s = (min(timeit.repeat(job, number=5, repeat=20)) for job in jobs)
    return blas_s / own_s


if __name__ == "__main__":
    parts = {part.__name__: part for part in (search, exploiters, rivals, equals, levels, speed)}
    for name in [it for it in sys.argv[1:] if it in parts] if sys.argv[1:] else parts:
        parts[name]()
    polars([it for it in sys.argv[1:] if it not in parts])
