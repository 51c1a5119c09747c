"""How right the full race's review is: `python -m benchmarks.review [PART...]`.

The parts are blunders, alarms, advice, luck and speed. With none named, it measures all.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import count, cycle, product
from timeit import timeit

import numpy as np

from benchmarks.blunders import BLUNDERS, TUNED_ON, Blunder, Blunderer
from benchmarks.recording import recorded_races
from racesim import Action, BatchObservation, Policy, Race, Scenario, Seat, load_scenario, run_race
from racesim.arrays import Floats
from racesim.coach.analysis import analyse
from racesim.coach.findings import RUN_OUT_S
from racesim.coach.review import Mistake, review
from racesim.coach.values import Values
from racesim.engine.policy import BatchAnswer, checked_orders
from racesim.physics.races import Orders, keys_from
from racesim.physics.terms import HelmState
from racesim.skippers.finding import find_skipper

PRESETS = [load_scenario(name) for name in ("short-match", "club-match")]
FIRST_SEED = 50_000  # it was tuned on lower seeds
NETWORK = "optimal,think=0"
_STEADY = {"wind.sigma_deg": 0, "wind.gust_share": 0, "wind.patch_deg": 0}
_A_BLUNDER_S = 3.0
_STOPS = Blunder(Action.LUFF, np.nan, 25, lambda race: np.zeros(0, bool), ())
_STANDINGS = {"ahead": "level-1", "level": NETWORK, "far behind": NETWORK}


def leads_s(race: Race, from_s: float, own: Policy, winds: int) -> Floats:
    """A's at the finish, in each of the same winds, with B sailed by the network."""
    state = race.state_at([race.track.time_s.searchsorted(from_s)]).copy(copies=winds)
    state, leads = state.reroll(keys_from(np.ones(1, np.uint64), winds).ravel()), np.zeros(winds)
    own.start(race.scenario, np.random.default_rng(0))
    network = state.kind.evaluator()
    while state.racing.any():
        a = checked_orders(own.decide_batch(state.observe(Seat.A)), winds)
        b = Orders.of(network.orders_in(state, 1, state.racing))
        for copy, ending in state.advance(a, b).items():
            result = state.result(copy, ending)
            leads[copy] = result.margin_s or (60 if result.winner == "a" else -60)
    return leads


def planted(names: list[str], first_seed: int) -> Iterator[tuple[str, str, Race, float]]:
    """For ever: a blunder's name, how she stood, the race, and when it began."""
    cases = cycle(product(_STANDINGS, PRESETS, names))
    for seed, (standing, scenario, name) in zip(count(first_seed), cases):
        earlier = {scenario.race.prestart_s + 5: _STOPS} if standing == "far behind" else {}
        blunder, rival = BLUNDERS[name], _STANDINGS[standing]
        if "late start" in blunder.kinds:
            standing, earlier = "level", {}
        clean = run_race(Blunderer(earlier), rival, scenario, seed)
        times_s = clean.track.time_s
        is_open = blunder.may_begin(clean) & (times_s > max(earlier, default=-60) + 60)
        if is_open.any():
            from_s = float(np.random.default_rng(seed).choice(times_s[is_open]))
            own = Blunderer(earlier | {from_s: blunder})
            yield name, standing, run_race(own, rival, scenario, seed), from_s


def finding_of(race: Race, from_s: float, blunder: Blunder) -> Mistake | None:
    own = (it for it in review(race)[0].mistakes if it.boat == "a")
    during = (it for it in own if it.time_s < from_s + blunder.for_s and it.until_s >= from_s)
    return next(during, None)


def blunders(cases: int = 100) -> None:
    right, errors, harmless = defaultdict[str, list[bool]](list), [], 0
    for name, standing, race, from_s in planted([*BLUNDERS], FIRST_SEED):
        blunder = BLUNDERS[name]
        skippers = (Blunderer({}), Blunderer({from_s: blunder}))
        lost_s = float(np.subtract(*(leads_s(race, from_s, it, 200) for it in skippers)).mean())
        if lost_s < _A_BLUNDER_S:
            harmless += 1
            continue
        found = finding_of(race, from_s, blunder)
        kinds = (*blunder.kinds, "foul" * bool(race.penalties[Seat.A]))
        is_right = bool(found and found.kind in kinds and abs(found.time_s - from_s) <= 3)
        for group in (name, standing, "tuned on" if name in TUNED_ON else "not tuned on", "all"):
            right[group].append(is_right)
        errors.append(abs((found.lost_s if found else 0) - lost_s) / lost_s)
        if not is_right:
            said = found and f"{found.kind} after {found.time_s - from_s:+.0f} s"
            print(f"  seed {race.seed}, {name}, which cost {lost_s:.1f} s: {said}", flush=True)
        if len(errors) == cases:
            break
    print(f"left out, since they cost under {_A_BLUNDER_S:g} s: {harmless}")
    for group, each in right.items():
        print(f"listed, named and dated, {group}: {sum(each)} of {len(each)}")
    print(f"the price's median error: {np.median(errors):.0%}", flush=True)


def _races(a: str, b: str, each: int, scenarios: list[Scenario] = PRESETS) -> Iterator[Race]:
    for scenario in scenarios:
        yield from recorded_races(a, b, range(FIRST_SEED, FIRST_SEED + each), scenario)


def alarms(races: int = 25) -> None:
    reviews = [review(race)[0] for race in _races("optimal", "optimal", races)]
    kinds = [it.kind for each in reviews for it in each.mistakes if it.loss >= 0.1]
    real = sum(it in ("foul", "over early") for it in kinds)
    print(f"findings of 10 points or more in {len(reviews)} of optimal's races: {len(kinds)}")
    print(f"  of which fouls and recalls: {real}", flush=True)


class _Told(Policy):
    """A level that repeats a mistake's orders, or else sails the better line to its end."""

    def __init__(self, level: str, race: Race, mistake: Mistake, is_advised: bool) -> None:
        self._level, self._race = find_skipper(level).new_policy(), race
        self._until_s, self._is_advised = mistake.until_s, is_advised

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._level.start(scenario, rng)
        self._advice = Values(self._race).evaluator

    def decide_batch(self, seen: BatchObservation) -> BatchAnswer:
        if (now_s := seen.time_s.max()) > self._until_s + RUN_OUT_S:
            return self._level.decide_batch(seen)
        if self._is_advised or now_s > self._until_s:
            return self._advice.best_orders(seen)
        boat = self._race.track.boats[self._race.track.time_s.searchsorted(now_s), Seat.A]
        is_steered = boat["helm"] == HelmState.BY_HAND and boat["last_order"] == Action.STEER
        actions = np.full(len(seen.racing), boat["last_order"])
        return (actions, np.full(len(actions), boat["trim_deg"])) if is_steered else actions


def advice(races: int = 5) -> None:
    gains_s, refused = [], 0
    for race in (it for level in ("level-1", "level-2") for it in _races(level, NETWORK, races)):
        for it in (each for each in review(race)[0].mistakes if each.boat == "a"):
            from_s = min(it.until_s + RUN_OUT_S + 1 - len(it.better_m), it.time_s)
            told = (_Told(race.skippers[0], race, it, is_advised) for is_advised in (False, True))
            as_sailed, as_advised = (leads_s(race, max(from_s, 0), each, 100) for each in told)
            gains_s.append(float(np.mean(as_advised - as_sailed)))
            if it.better.startswith(("better to tack", "better to gybe")):
                rows = np.arange(*race.track.time_s.searchsorted([it.time_s, it.until_s + 0.1]))
                refused += not Values(race).would_turn(rows, Seat.A, Action.TACK).any()
    gained = np.count_nonzero(np.array(gains_s) > 0)
    print(
        f"advice to levels 1 and 2 gained in {gained} of {len(gains_s)}; {refused} would be refused"
    )
    print(f"  by a median of {np.median(gains_s):.1f} s", flush=True)


def luck(races: int = 25) -> None:
    """A's, in points."""
    steady = [load_scenario("short-match", _STEADY)]
    most = max(abs(it[0]) for it in _luck(_races("level-2", "optimal", 6, steady)))
    print(f"luck in a steady wind: at most {most:.1f}")
    for name in ("optimal", "level-2"):
        caused, unexplained = np.transpose([*_luck(_races(name, "optimal", races))])
        mean = f"{caused.mean():+.1f} ± {1.96 * caused.std() / len(caused) ** 0.5:.1f}"
        print(f"{name}'s luck: {mean}; median unexplained {np.median(abs(unexplained)):.1f}")


def _luck(races: Iterator[Race]) -> Iterator[tuple[float, float]]:
    for race in races:
        reviewed, _ = review(race, effort=0)
        rest, unexplained = 100 * np.array([reviewed.wind, reviewed.unexplained], float)
        yield rest - unexplained, unexplained


def speed() -> None:
    times_s = defaultdict[str, list[float]](list)
    for race in _races("level-2", "optimal", 4):
        rows = np.linspace(0, len(race.track) - 2, 3).astype(int).tolist()
        for row in rows:
            times_s["analyse"].append(timeit(partial(analyse, Values(race), row, Seat.A), number=1))
        times_s["review"].append(timeit(partial(review, race), number=1))
    for name, each in times_s.items():
        print(f"{name}: a median of {np.median(each):.1f} s, and at most {max(each):.1f} s")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (blunders, alarms, advice, luck, speed)}
    for name in sys.argv[1:] or parts:
        parts[name]()
