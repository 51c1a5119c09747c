"""Racing on any course, in a current: `python -m benchmarks.courses [PART]`.

The parts are `racing`, `strategy` and `helm`. All seeds are above those that were tuned on.
"""

import sys

import numpy as np

from benchmarks.full_race_rivals import LeftToTheHelm, NoStrategy
from racesim import Scenario, load_scenario
from racesim.engine.result import Result
from racesim.engine.runner import sail_races
from racesim.skippers.finding import SkipperLike, find_skipper

_FRESH_SEEDS = 1_000_000
_A_QUARTER_OF_HER_SPEED: dict[str, object] = {"water.current_mps": 0.75}
_TRIANGLE = [(0, 400), (-260, 220), (0, 50)]
COURSES: dict[str, dict[str, object]] = {
    "`club-match`": {},
    "a triangle": _A_QUARTER_OF_HER_SPEED
    | {"course.marks": [{"x_m": x_m, "y_m": y_m, "leave": "port"} for x_m, y_m in _TRIANGLE]}
    | {"course.finish": [[-37.5, 250], [37.5, 250]], "race.time_limit_s": 1500},
    "two laps with a gate": _A_QUARTER_OF_HER_SPEED
    | {"course.laps": 2, "course.gate_m": 48, "race.time_limit_s": 2000},
    "marks to port": _A_QUARTER_OF_HER_SPEED | {"course.rounding": "port"},
}


def sailed(a: SkipperLike, b: SkipperLike, scenario: Scenario, races: int) -> list[Result]:
    seeds = range(_FRESH_SEEDS, _FRESH_SEEDS + races)
    return sail_races((find_skipper(a), find_skipper(b)), scenario, seeds)


def racing(races: int = 2000) -> None:
    """`textbook` against itself."""
    print("| course | finished | median start | over early | penalties a race | contact |")
    for name, changes in COURSES.items():
        results = sailed("textbook", "textbook", load_scenario("club-match", changes), races)
        finished = sum(each.ending == "finish" for each in results)
        late_s = np.nanmedian(np.array([each.starts_s for each in results], float))
        early = np.mean([each.over_early for each in results])
        penalties = np.mean([sum(each.penalties) for each in results])
        contact = np.mean([bool(each.contacts) for each in results])
        print(
            f"| {name} | {finished:,} of {races:,} | {late_s:.1f} s late | {early:.1%}"
            f" | {penalties:.3f} | {contact:.1%} |"
        )


def strategy(pairs: int = 1000) -> None:
    """Each wind is sailed from both ends."""
    scenario = load_scenario("club-match")
    wins = [each.winner == "a" for each in sailed("textbook", NoStrategy, scenario, pairs)]
    wins += [each.winner == "b" for each in sailed(NoStrategy, "textbook", scenario, pairs)]
    print(f"textbook beats a copy with no strategy in {np.mean(wins):.1%} of {2 * pairs:,} races")


def helm(races: int = 2000) -> None:
    """Large gaps at the first mark are mostly the helm's doing. The seeds are for looking at."""
    for preset, a, b in (
        ("short-match", "textbook", "hysteresis"),
        ("club-match", "textbook", "textbook"),
        ("club-match", LeftToTheHelm, LeftToTheHelm),
    ):
        results = sailed(a, b, load_scenario(preset), races)
        gaps_s = np.array([_gap_at_the_mark_s(each) for each in results])
        worst = ", ".join(
            f"{_FRESH_SEEDS + n} ({gaps_s[n]:.0f} s)" for n in (-gaps_s).argsort()[:5]
        )
        names = " and ".join(find_skipper(each).name for each in (a, b))
        print(f"{preset}, {names}: {np.mean(gaps_s > 45):.2%} are over 45 s apart; worst {worst}")


def _gap_at_the_mark_s(result: Result) -> float:
    assert result.roundings_s
    a_s, b_s = (min(each, default=result.duration_s) for each in result.roundings_s)
    return abs(a_s - b_s)


if __name__ == "__main__":
    for part in (racing, strategy, helm):
        if sys.argv[1:] in ([], [part.__name__]):
            part()
