"""The paper's three tests. It shows one race of each; here each claim meets many."""

from typing import Literal

import numpy as np
from msgspec import Struct

from racesim.arrays import Bools, Floats
from racesim.scenario.loading import load_scenario
from racesim.scenario.settings import Scenario
from racesim.study.trials import EARLY_S, Estimate, Trials, sail_trials

Verdict = Literal["holds", "does not hold", "unclear"]


class Claim(Struct, frozen=True):
    claim: str
    measure: str
    found: Estimate
    unit: Literal["share", "m"]
    verdict: Verdict


class Shown(Struct, frozen=True):
    """The first race that tells the story of one of the paper's figures."""

    name: str
    story: str
    seed: int | None


class Test(Struct, frozen=True):
    title: str
    scenario: Scenario
    skippers: tuple[str, str]
    a_wins: Estimate
    margin_m: Estimate
    claims: list[Claim]
    shown: list[Shown]


def both_optimal(nodes: int, races: int) -> Test:
    scenario = load_scenario("paper", {"solver.nodes": nodes})
    skippers = ("optimal", "optimal")
    found = sail_trials(*skippers, scenario, races)
    blind = sail_trials("hysteresis", "hysteresis", scenario, races)
    a_wins = _a_scores(found)
    tacks = found.tacks.sum(axis=0)
    leader = np.sign(found.early_margin_m)
    even = Estimate.of_share(a_wins)
    fair: Verdict = "holds" if even.low > 0.3 and even.high < 0.7 else "does not hold"
    claims = [
        Claim(
            "Either boat may win.", "how often A wins; from 30% to 70% will do", even, "share", fair
        ),
        _mostly(
            "Both tend to follow the single-player strategy.",
            "the share of time spent on the tack that a boat alone would be on",
            found.share_as_if_alone.mean(axis=0),
        ),
        _mostly(
            "They tack as it would.",
            "the share of a race's tacks that are made when headed by θ*",
            found.tacks_when_headed.sum(axis=0)[tacks > 0] / tacks[tacks > 0],
        ),
        _mostly(
            "A boat that gains an early advantage preserves it.",
            f"how often the leader at {EARLY_S:g} s wins",
            (leader == np.sign(found.margin_m))[leader != 0],
        ),
        _positive(
            "She does so by disturbing the other.",
            "what the early trailer loses to the shadow, less what the leader does",
            leader * (found.lost_to_shadow_m[1] - found.lost_to_shadow_m[0]),
        ),
        _positive(
            "This keeps the two tracks close.",
            "how much closer they are, on average, than two single-player boats in the same wind",
            blind.mean_apart_m - found.mean_apart_m,
        ),
    ]
    shown = [_first("1a", "B wins", a_wins == 0), _first("1b", "A wins", a_wins == 1)]
    return _test("Test 1: both optimal", scenario, skippers, found, claims, shown)


def against_a_single_player(nodes: int, races: int) -> Test:
    scenario = load_scenario("paper", {"solver.nodes": nodes})
    skippers = ("optimal", "hysteresis")
    found = sail_trials(*skippers, scenario, races)
    a_wins, trails = _a_scores(found), found.early_margin_m < 0
    claims = [
        _mostly("The game's strategy beats the single-player one.", "how often A wins", a_wins),
        _positive(
            "A plays to disturb B.",
            "what B loses to the shadow, less what A does",
            found.lost_to_shadow_m[1] - found.lost_to_shadow_m[0],
        ),
        _mostly(
            "A ends in the lead despite B's early advantage.",
            f"how often A wins when behind at {EARLY_S:g} s",
            a_wins[trails],
        ),
    ]
    shown = [_first("2", f"B leads at {EARLY_S:g} s and A wins", trails & (a_wins == 1))]
    return _test("Test 2: optimal against single-player", scenario, skippers, found, claims, shown)


def unequal_costs(nodes: int, races: int) -> Test:
    scenario = load_scenario("paper-asymmetric", {"solver.nodes": nodes})
    found = sail_trials(*(skippers := ("optimal", "optimal")), scenario, races)
    # With no shadow the boats are uncoupled, and each is best off as a single player.
    no_shadow = load_scenario("paper-asymmetric", {"shadow.strength_per_m": 0})
    uncoupled = sail_trials("hysteresis", "hysteresis", no_shadow, races)
    head_start_m = scenario.start.b.y_m - scenario.start.a.y_m
    claims = [
        _mostly("A overturns B's head start.", "how often A wins", _a_scores(found)),
        _positive(
            "A gains by making better use of the shifts.",
            "what A gains on B with the shadow switched off",
            uncoupled.margin_m + head_start_m,
        ),
        _positive(
            "She gains by that rather than by the coupling.",
            "how much that gain exceeds what the shadow adds to it",
            (uncoupled.margin_m + head_start_m) - (found.margin_m - uncoupled.margin_m),
        ),
    ]
    shown = [_first("3", "A wins", found.margin_m > 0)]
    title = f"Test 3: B starts {head_start_m:g} m ahead, and pays double for a tack"
    return _test(title, scenario, skippers, found, claims, shown)


def verdict_on(found: Estimate, to_exceed: float) -> Verdict:
    if found.low > to_exceed:
        return "holds"
    return "does not hold" if found.high < to_exceed else "unclear"


def _mostly(claim: str, measure: str, shares: Floats | Bools) -> Claim:
    found = Estimate.of_share(shares)
    return Claim(claim, measure, found, "share", verdict_on(found, 0.5))


def _positive(claim: str, measure: str, samples_m: Floats) -> Claim:
    found = Estimate.of_mean(samples_m)
    return Claim(claim, measure, found, "m", verdict_on(found, 0.0))


def _a_scores(found: Trials) -> Floats:
    scores: Floats = (1 + np.sign(found.margin_m)) / 2
    return scores


def _first(name: str, story: str, matches: Bools) -> Shown:
    return Shown(name, story, int(matches.argmax()) if matches.any() else None)


def _test(
    title: str,
    scenario: Scenario,
    skippers: tuple[str, str],
    found: Trials,
    claims: list[Claim],
    shown: list[Shown],
) -> Test:
    a_wins = Estimate.of_share(_a_scores(found))
    margin_m = Estimate.of_mean(found.margin_m)
    return Test(title, scenario, skippers, a_wins, margin_m, claims, shown)
