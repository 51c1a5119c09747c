"""Lines of play: a boat gives some orders from a moment of a race, and both then sail their best.

Each is sailed in many winds. Every line meets the same ones, so luck does not choose between them.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from racesim.arrays import Floats, Integers, Places
from racesim.coach.values import Values
from racesim.engine.course import Point
from racesim.engine.result import SCORE_OF_A, Ending, Result
from racesim.engine.seeds import key_of
from racesim.engine.state import RaceState
from racesim.physics.races import Orders, keys_from
from racesim.physics.terms import Seat
from racesim.tracks.stand_in import places_of

NO_ORDERS = Orders.of([])
_DISQUALIFIED_BY_S = 60.0  # in place of a margin


class Line(NamedTuple):
    seat: Seat
    row: int
    orders: Orders
    """By step, from that row."""
    judged_at: int
    """The row at which its chance is taken, and its path ends."""
    ends_at: int
    """The row at which its lead is taken, unless a boat has finished."""


class Outcomes(NamedTuple):
    """Of the boat that gave the orders. The first two axes are the line and the wind."""

    chances: Floats
    leads_s: Floats
    fouls: Integers
    """By the time that it is judged."""
    paths_m: Places
    """With a last axis of steps, and NaN once it has been judged."""

    def path_m(self, line: int, offset_m: complex, every: int) -> list[Point]:
        """In the wind in which that line ends nearest to where the others do."""
        paths_m = self.paths_m[line][:, np.isfinite(self.paths_m[line]).all(axis=0)]
        usual = np.abs(np.subtract.outer(paths_m[:, -1], paths_m[:, -1])).sum(axis=0).argmin()
        places_m = np.round(paths_m[usual, ::every] + offset_m, 1)
        return list(zip(places_m.imag.tolist(), places_m.real.tolist(), strict=True))


def sail_lines(
    values: Values,
    lines: Sequence[Line],
    winds: int,
    purpose: str,
    report: Callable[[float], None] = lambda share_done: None,
) -> Outcomes:
    """Each `purpose` has winds of its own, so that a first trial's luck is not a second's."""
    seats, first_rows, _, judged_rows, last_rows = zip(*lines, strict=True)
    seeds = keys_from(np.array([key_of(values.race.seed, purpose)], np.uint64), winds).ravel()
    state = values.before_orders(list(first_rows)).copy(copies=winds)
    state = state.reroll(np.tile(seeds, len(lines)))
    seat, judged_after, ends_after = (
        np.repeat(it, winds)
        for it in (seats, np.subtract(judged_rows, first_rows), np.subtract(last_rows, first_rows))
    )
    copies, endings = np.arange(len(seat)), dict[int, Ending]()
    chances, fouls = np.full(len(seat), np.nan), -state.boats["penalties"][copies, seat]
    paths_m = np.full((len(seat), judged_after.max() + 1), np.nan, complex)
    actions, angles_deg = _scripts(lines, winds, steps := ends_after.max())

    for step in range(steps + 1):
        report(step / max(steps, 1))
        if step < paths_m.shape[1]:
            own, shown = state.boats[["x_m", "y_m"]][copies, seat], step <= judged_after
            paths_m[shown, step] = places_of(own)[shown]
        if len(due := np.flatnonzero(step == judged_after)):
            fouls[due] += state.boats["penalties"][due, seat[due]]
            if state.kind.has_forecast:
                chances[due] = np.where(
                    state.racing[due], values.chance_in(state.copy(due)), np.nan
                )
        state.racing[:] &= step < ends_after
        if state.racing.any():
            given = Orders(actions[step], angles_deg[step])
            endings |= state.advance(*(_orders(values, state, it, seat, given) for it in Seat))

    results = [state.result(it, endings.get(it, "time limit")) for it in copies.tolist()]
    chances = np.where(np.isnan(chances), [SCORE_OF_A[it.winner] for it in results], chances)
    leads_s = np.array([_lead_s(state, it) for it in results])
    own = (np.where(seat, 1 - chances, chances), leads_s * (1 - 2 * seat), fouls, paths_m)
    return Outcomes(*(each.reshape(len(lines), winds, *each.shape[1:]) for each in own))


def _scripts(lines: Sequence[Line], winds: int, steps: int) -> tuple[NDArray[np.int8], Floats]:
    """As `[step, copy]`. An action of −1 leaves the boat to the evaluator."""
    actions = np.full((steps, len(lines)), -1, np.int8)
    angles_deg = np.full(actions.shape, np.nan)
    for number, line in enumerate(lines):
        action, angle_deg = (each[:steps] for each in line.orders)
        actions[: len(action), number], angles_deg[: len(action), number] = action, angle_deg
    return actions.repeat(winds, axis=1), angles_deg.repeat(winds, axis=1)


def _orders(values: Values, state: RaceState, seat: Seat, own: Integers, given: Orders) -> Orders:
    is_given = (own == seat) & (given.action >= 0)
    best = values.evaluator.orders_in(state, int(seat), ~is_given)
    actions = np.where(is_given, given.action, best).astype(np.int64)
    return Orders(actions, np.where(is_given, given.angle_deg, np.nan))


def _lead_s(state: RaceState, result: Result) -> float:
    """A's."""
    if result.margin_m is None:
        return _DISQUALIFIED_BY_S * (2 * SCORE_OF_A[result.winner] - 1)
    if result.margin_s is not None:
        return result.margin_s
    boat = state.scenario.boat.a
    return float(result.margin_m / (boat.speed_mps * np.cos(np.radians(boat.beat_deg))))
