"""The paper put to many races: its three tests, and its solved values against the engine's payoffs.

The paper shows one race of each test; here each claim meets many.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple, Self

import numpy as np
from msgspec import Struct
from numpy.typing import ArrayLike
from scipy.interpolate import interpn

from racesim.arrays import Bools, Floats
from racesim.engine.runner import RaceRunner
from racesim.physics.terms import TACK_NAMES, Seat
from racesim.scenario.loading import load_scenario
from racesim.scenario.settings import Scenario
from racesim.skippers.finding import find_skipper
from racesim.solver import store
from racesim.solver.paper.problem import PaperProblem, is_headed, theta_star_rad
from racesim.solver.paper.tables import table_of
from racesim.solver.paper.two_boats import solve
from racesim.tournament.statistics import mean_interval, score_interval

EARLY_S = 100.0
_BATCH = 2000

Verdict = Literal["holds", "does not hold", "unclear"]

STARTS: dict[str, Mapping[str, object]] = {
    "Test 3": {},
    "Test 3's boats, with A 40 m dead to windward of B": {
        "start.a": {"x_m": 0, "y_m": 40, "tack": "starboard"},
        "start.b": {"x_m": 0, "y_m": 0, "tack": "starboard"},
    },
}
_STEP_S_BY_INTERVALS = 400.0  # the paper's 2 s goes with 200 intervals


class Estimate(Struct, frozen=True):
    """A mean and its 95% interval."""

    mean: float
    low: float
    high: float

    @classmethod
    def of_share(cls, samples: ArrayLike) -> Self:
        shares = np.asarray(samples, dtype=float)
        return cls(float(shares.mean()), *score_interval(shares))

    @classmethod
    def of_mean(cls, samples: Floats) -> Self:
        mean = float(samples.mean())
        return cls(mean, *(mean_interval(samples) or (mean, mean)))


class Measurements(NamedTuple):
    """What the claims speak of, as `[race]` or `[seat, race]`, for each seed from 0."""

    margin_m: Floats
    early_margin_m: Floats
    payoff_m: Floats
    mean_apart_m: Floats
    lost_to_shadow_m: Floats
    """Distance through the water."""
    tacks: Floats
    tacks_when_headed: Floats
    """Those that a boat alone would have made too."""
    share_as_if_alone: Floats
    """Of the time, on the tack that a boat alone would be on."""

    @property
    def a_scores(self) -> Floats:
        return np.asarray((1 + np.sign(self.margin_m)) / 2)

    @property
    def outcome(self) -> tuple[Estimate, Estimate]:
        """How often A wins, and A's margin."""
        return Estimate.of_share(self.a_scores), Estimate.of_mean(self.margin_m)


def measure_races(a: str, b: str, scenario: Scenario, races: int) -> Measurements:
    batches = [range(first, min(first + _BATCH, races)) for first in range(0, races, _BATCH)]
    parts = [_measure_batch(a, b, scenario, seeds) for seeds in batches]
    return Measurements(*(np.concatenate(field, axis=-1) for field in zip(*parts, strict=True)))


def _measure_batch(a: str, b: str, scenario: Scenario, seeds: Sequence[int]) -> Measurements:
    runner = RaceRunner((find_skipper(a), find_skipper(b)), scenario, seeds)
    state, boats, step_s = runner.state, runner.state.boats.T, scenario.race.step_s
    thresholds_rad = [theta_star_rad(PaperProblem.of(scenario), seat) for seat in Seat]
    full_speeds_mps = np.array([[scenario.boat[seat].speed_mps] for seat in Seat])
    early_m, apart_m = np.zeros((2, len(seeds)))
    lost_m, when_headed, as_if_alone = np.zeros((3, 2, len(seeds)))
    tacks_if_alone = boats["tack"].copy()
    while not runner.is_over:
        wind_deg, tacks_before = state.wind_deg.copy(), boats["tack"].copy()
        runner.step()
        for seat in Seat:
            tacked = np.flatnonzero(boats["tack"][seat] != tacks_before[seat])
            headed = is_headed(wind_deg[tacked], tacks_before[seat, tacked], thresholds_rad[seat])
            when_headed[seat, tacked] += headed
            tacks_if_alone[seat] ^= is_headed(wind_deg, tacks_if_alone[seat], thresholds_rad[seat])
        as_if_alone += (boats["tack"] == tacks_if_alone) / scenario.race.steps
        lost_m += step_s * (full_speeds_mps - boats["speed_mps"])
        apart_m += np.hypot(np.subtract(*boats["x_m"]), np.subtract(*boats["y_m"]))
        if state.time_s[0] - step_s < EARLY_S <= state.time_s[0]:
            early_m = np.array([state.margin_m(race) for race in range(len(seeds))])
    results = [runner.results[race] for race in range(len(seeds))]
    margin_m, payoff_m = np.array([(each.margin_m, each.payoff_m) for each in results]).T
    apart_m /= scenario.race.steps
    by_seat = (lost_m, boats["tacks"], when_headed, as_if_alone)
    return Measurements(margin_m, early_m, payoff_m, apart_m, *by_seat)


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


def both_optimal(changes: Mapping[str, object], races: int) -> Test:
    scenario = load_scenario("paper", changes)
    skippers = ("optimal", "optimal")
    found = measure_races(*skippers, scenario, races)
    blind = measure_races("hysteresis", "hysteresis", scenario, races)
    a_wins = found.a_scores
    tacks = found.tacks.sum(axis=0)
    leader = np.sign(found.early_margin_m)
    even = Estimate.of_share(a_wins)
    how_even = "how often A wins; from 30% to 70% will do"
    fair: Verdict = "holds" if even.low > 0.3 and even.high < 0.7 else "does not hold"
    claims = [
        Claim("Either boat may win.", how_even, even, "share", fair),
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
    return Test("Test 1: both optimal", scenario, skippers, *found.outcome, claims, shown)


def against_a_single_player(changes: Mapping[str, object], races: int) -> Test:
    scenario = load_scenario("paper", changes)
    skippers = ("optimal", "hysteresis")
    found = measure_races(*skippers, scenario, races)
    a_wins, trails = found.a_scores, found.early_margin_m < 0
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
    title = "Test 2: optimal against single-player"
    return Test(title, scenario, skippers, *found.outcome, claims, shown)


def unequal_costs(changes: Mapping[str, object], races: int) -> Test:
    scenario = load_scenario("paper-asymmetric", changes)
    found = measure_races(*(skippers := ("optimal", "optimal")), scenario, races)
    # With no shadow the boats are uncoupled, and each is best off as a single player.
    no_shadow = load_scenario("paper-asymmetric", {**changes, "shadow.strength_per_m": 0})
    uncoupled = measure_races("hysteresis", "hysteresis", no_shadow, races)
    head_start_m = scenario.start.b.y_m - scenario.start.a.y_m
    claims = [
        _mostly("A overturns B's head start.", "how often A wins", found.a_scores),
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
    return Test(title, scenario, skippers, *found.outcome, claims, shown)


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


def _first(name: str, story: str, matches: Bools) -> Shown:
    return Shown(name, story, int(matches.argmax()) if matches.any() else None)


class Agreement(Struct, frozen=True):
    start: str
    nodes: int
    step_s: float
    value_m: float
    payoff_m: Estimate


def refine(grids: Iterable[int], races: int, changed: Mapping[str, object] = {}) -> list[Agreement]:
    """A start's solved value beside its mean discounted payoff, on each of these grids."""
    rows = []
    for nodes in grids:
        step_s = min(_STEP_S_BY_INTERVALS / (nodes - 1), 10.0)
        fineness = {**changed, "solver.nodes": nodes, "race.step_s": step_s}
        solution = solve(game := PaperProblem.of(load_scenario("paper-asymmetric", fineness)))
        store.keep(game.table_name, table_of(solution))
        axes = (game.offsets_m, game.offsets_m, game.winds_deg)
        for start, changes in STARTS.items():
            scenario = load_scenario("paper-asymmetric", {**fineness, **changes})
            found = measure_races("optimal", "optimal", scenario, races)
            payoff_m = Estimate.of_mean(found.payoff_m)
            a, b = scenario.start.a, scenario.start.b
            values_m = solution.value_m[TACK_NAMES.index(a.tack), TACK_NAMES.index(b.tack)]
            (value_m,) = interpn(axes, values_m, np.array([a.x_m - b.x_m, a.y_m - b.y_m, 0.0]))
            rows.append(Agreement(start, nodes, step_s, float(value_m), payoff_m))
    return sorted(rows, key=lambda row: list(STARTS).index(row.start))
