"""The analysis board: at any moment, the search's plans, each sailed on in many winds."""

from collections.abc import Iterator

import numpy as np
from msgspec import Struct

from racesim.coach import words
from racesim.coach.lines import NO_ORDERS, Line, Outcomes, sail_lines
from racesim.coach.values import Values
from racesim.engine.course import Point
from racesim.engine.evaluator import IS_STEERING
from racesim.errors import InputError
from racesim.network.rollouts import OWN_PLAY, Plan
from racesim.network.search import PLANS
from racesim.physics.races import Orders
from racesim.physics.terms import Action, Seat

MOST_PLANS = 4
_AHEAD_S, _PAST_THE_GUN_S, _DRAWN_S = 40.0, 20.0, 25.0
_BUDGET_S = 60_000  # of sailing, in all
_WINDS = (16, 128)
_WITH_NO_LEGS = {"hold": Plan(Action.HOLD, 10), "tack": PLANS["tack"]}
_ALIKE_LENGTHS = 0.15  # between two paths, at most


class Candidate(Struct, frozen=True):
    """The fields are the keys of a plan in `analyse --json`."""

    name: str
    chance: float
    """The boat's own chance to win."""
    ci95: tuple[float, float]
    gain_s: float
    """Over leaving the boat to the helm for now."""
    path: list[Point]
    orders: tuple[Action, ...]
    """One a step, until `optimal`'s network takes over."""


def analyse(values: Values, row: int, seat: Seat) -> list[Candidate]:
    """The best few plans that differ, best first. None begins with an order that is refused."""
    is_last = row == len(values.race.track) - 1
    if row >= len(values.race.track) or not values.is_judged(row):
        raise InputError("a real race can be analysed only from its gun, and not at its very end")
    if values.race.result and values.race.result.ending == "finish" and is_last:
        raise InputError("the race is over")
    state, settings = values.before_orders([row]), values.race.scenario.race
    ahead_s = max(_AHEAD_S, state.kind.gun_s + _PAST_THE_GUN_S - state.time_s[0])
    last = row + round(ahead_s / settings.step_s) if state.kind.has_forecast else settings.steps
    plans = dict(_open_plans(values, row, seat))
    lines = [Line(seat, row, orders, last, last) for orders in plans.values()]
    budget_s = _BUDGET_S if values.race.course.has_legs else 0  # a solved table is slow to consult
    winds = int(np.clip(budget_s / (len(lines) * ahead_s), *_WINDS))
    outcomes = sail_lines(values, lines, winds, "analysis")

    gains_s = outcomes.leads_s.mean(axis=1) - outcomes.leads_s[0].mean()
    drawn = outcomes._replace(paths_m=outcomes.paths_m[..., : round(_DRAWN_S / settings.step_s)])
    candidates = []
    for number, (name, orders) in enumerate(plans.items()):
        if not _repeats_an_earlier(drawn, number, values.race.scenario.boat[seat].length_m):
            chance = float(outcomes.chances[number].mean())
            error = 1.96 * float(outcomes.chances[number].std(ddof=1)) / winds**0.5
            ci95 = round(max(chance - error, 0.0), 2), round(min(chance + error, 1.0), 2)
            path = drawn.path_m(number, values.offset_m(row), settings.steps_a_second)
            figures = round(chance, 2), ci95, round(float(gains_s[number]), 1) + 0.0
            candidates.append(Candidate(name, *figures, path, tuple(map(Action, orders.action))))
    return sorted(candidates, key=lambda it: (-it.chance, -it.gain_s))[:MOST_PLANS]


def _open_plans(values: Values, row: int, seat: Seat) -> Iterator[tuple[str, Orders]]:
    """Holding comes first, and the evaluator's own play last."""
    has_legs = values.race.course.has_legs
    would_gybe = has_legs and values.positions([row], seat)[0].would_gybe
    a_second = values.race.scenario.race.steps_a_second
    for name, (order, until, begins) in (PLANS if has_legs else _WITH_NO_LEGS).items():
        if order == OWN_PLAY:
            continue
        actions = np.zeros(until * a_second, np.int64)
        first = begins * a_second
        actions[first : None if IS_STEERING[order] else first + 1] = order
        if IS_STEERING[order] or not order or values.would_turn([row], seat, Action(order))[0]:
            yield words.plan_name(name, would_gybe), Orders.of(actions)
    yield words.OWN_PLAY, NO_ORDERS


def _repeats_an_earlier(outcomes: Outcomes, line: int, length_m: float) -> bool:
    apart_m = np.abs(np.nan_to_num(outcomes.paths_m[:line] - outcomes.paths_m[line])).max(axis=2)
    return bool(np.any(np.median(apart_m, axis=1) < _ALIKE_LENGTHS * length_m))
