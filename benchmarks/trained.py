"""How good `optimal` is in the full race: `python -m benchmarks.trained [PART...] [POLAR...]`.

The parts are search, rivals, equals, levels, luck and speed. With none named, it measures all.
"""

import sys
import time
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.courses import COURSES
from benchmarks.full_race_styles import STYLES
from racesim import Scenario, load_scenario, run_race, run_tournament
from racesim.arrays import Floats
from racesim.coach.review import review
from racesim.engine.result import Result
from racesim.engine.runner import RaceRunner, sail_races
from racesim.skippers.finding import SkipperLike, find_skipper

CLUB_MATCH, SHORT_MATCH = map(load_scenario, ("club-match", "short-match"))
EXAMPLES = Path(__file__).parents[1] / "examples"
_SAMPLED_EVERY_S, _SETTLED = 5, 0.9


def against(
    rival: SkipperLike, what: str, scenario: Scenario, pairs: int, own: str = "optimal"
) -> None:
    pair, seeds = (find_skipper(own), find_skipper(rival)), range(pairs)  # training's are higher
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


def rivals() -> None:
    against("textbook", "short-match", SHORT_MATCH, 50)
    for rival in ("textbook", *STYLES):
        against(rival, "club-match", CLUB_MATCH, 50)
    for course in ("a triangle", "two laps with a gate"):
        against("textbook", course, load_scenario("club-match", COURSES[course]), 30)


def polars(paths: list[str]) -> None:
    for path, wind_kn in product(paths, (7, 18)):
        own = load_scenario("short-match", polars=[path], wind_speed_kn=wind_kn)
        against("textbook", f"{path} in {wind_kn} kn", own, 60)


def equals(races: int = 400) -> None:
    chances, results = _forecasts(races)
    won = np.array([each.winner == "a" for each in results])
    gun, is_on = round(CLUB_MATCH.race.prestart_s / _SAMPLED_EVERY_S), np.isfinite(chances)
    for part, rows in (("prestart", slice(gun)), ("after the gun", slice(gun, None))):
        forecast, outcome = chances[rows][is_on[rows]], (is_on * won)[rows][is_on[rows]]
        tenths = np.minimum(10 * forecast, 9).astype(int)
        errors = [(outcome - forecast)[tenths == tenth].mean() for tenth in np.unique(tenths)]
        print(f"won less forecast, by tenth, {part}:", *(f"{100 * it:+.1f}" for it in errors))

    in_doubt = np.where(won, chances, 1 - chances) < _SETTLED
    settled = len(chances) - in_doubt[::-1].argmax(axis=0)
    print(f"settled in the first quarter: {np.mean(settled < is_on.sum(axis=0) / 4):.0%}")
    firsts_s = [[min(it, default=np.inf) for it in each.roundings_s or ()] for each in results]
    print(f"the leader at the mark wins: {np.mean((np.argmin(firsts_s, axis=1) == 0) == won):.0%}")
    print(f"within 5 s: {np.mean([abs(each.margin_s or 99) < 5 for each in results]):.0%}")
    print(f"contact: {np.mean([bool(each.contacts) for each in results]):.1%}")
    print(f"a mark touched: {np.mean([any(each.mark_touches or ()) for each in results]):.1%}")
    print(f"penalties a race: {np.mean([sum(each.penalties) for each in results]):.2f}", flush=True)


def _forecasts(races: int) -> tuple[Floats, list[Result]]:
    """A's chance by the coach's two views, as `[sample, race]`; NaN once a race has ended."""
    optimal = find_skipper("optimal")
    runner, chances = RaceRunner((optimal, optimal), CLUB_MATCH, range(races)), []
    batch, evaluator = runner.state, runner.state.kind.evaluator()
    while not runner.is_over:
        if batch.time_s[batch.racing][0] % _SAMPLED_EVERY_S == 0:
            chances.append(np.where(batch.racing, evaluator.chance_in(batch), np.nan))
        runner.step()
    return np.array(chances), [runner.results[race] for race in range(races)]


def levels(pairs: int = 50) -> None:
    summary = run_tournament([f"level-{n}" for n in range(1, 6)], CLUB_MATCH, pairs=pairs)
    for each in summary["standings"]:
        low, high = each["elo_ci95"]
        print(f"{each['skipper']}: {each['elo']:+.0f} Elo ({low:+.0f} to {high:+.0f})")


def luck(races: int = 30) -> None:
    """A's, in points, against `optimal`. Any that is not 0 is a mistake that the review missed."""
    for name in ("optimal", "textbook", "level-2"):
        sailed = (run_race(name, "optimal", SHORT_MATCH, seed) for seed in range(races))
        points = 100 * np.array([review(race)[0].wind for race in sailed], float)
        print(f"{name}'s luck: {points.mean():+.1f} ± {1.96 * points.std() / races**0.5:.1f}")


def speed(pairs: int = 100) -> None:
    rates = {}
    for name in ("network-1", "optimal,think=0", "optimal"):
        pair, races = (find_skipper(name), find_skipper("textbook")), range(2 * pairs)
        sail_races(pair, SHORT_MATCH, races[:1])
        began_s = time.process_time()
        sail_races(pair, SHORT_MATCH, races)
        rates[name] = len(races) / (time.process_time() - began_s)
        share = rates[name] / rates["network-1"]
        print(f"{name}: {rates[name]:.1f} races a second, {share:.3f} of network-1's")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (search, rivals, equals, levels, luck, speed)}
    for name in [it for it in sys.argv[1:] if it in parts] if sys.argv[1:] else parts:
        parts[name]()
    polars([it for it in sys.argv[1:] if it not in parts])
