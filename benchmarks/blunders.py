"""Blunders that can be planted in a skipper, for the review to find. The tests use them too."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from racesim import Action, BatchObservation, Policy, Race, Scenario, Seat
from racesim.arrays import Bools
from racesim.coach.values import Values
from racesim.engine.policy import BatchAnswer
from racesim.physics.terms import PHASES
from racesim.toolbox import evaluator_for
from racesim.tracks.stand_in import ends_of, places_of


class Blunder(NamedTuple):
    order: Action
    angle_deg: float
    for_s: float
    may_begin: Callable[[Race], Bools]
    """At which rows of a race without it."""
    kinds: tuple[str, ...]
    """The right names for it."""


def _on_a(kind: str) -> Callable[[Race], Bools]:
    """Well clear of the other boat and of both ends of the leg."""

    def may_begin(race: Race) -> Bools:
        own, other = race.track.boats.T
        ends_m, places_m = ends_of(race.course), places_of(own)
        is_clear = abs(ends_m[:, np.newaxis] - places_m).min(axis=0) > 80
        is_clear &= abs(places_m - places_of(other)) > 20
        return np.asarray((race.course.kinds_of(own["leg"]) == kind) & is_clear & ~own["tacking"])

    return may_begin


def _before_the_gun(by_s: float) -> Callable[[Race], Bools]:
    def may_begin(race: Race) -> Bools:
        own, to_gun_s = (
            race.track.boats[:, Seat.A],
            race.scenario.race.prestart_s - race.track.time_s,
        )
        return np.asarray((abs(to_gun_s - by_s) < 2) & ~own["tacking"])

    return may_begin


def _as_she_turns_for_the_mark(race: Race) -> Bools:
    own = race.track.boats[:, Seat.A]
    tacks = np.flatnonzero((np.diff(own["tacks"], prepend=0) > 0) & (own["leg"] == 1))
    positions = Values(race).positions(tacks[-1:], Seat.A)
    rows = [row for row, it in zip(tacks[-1:], positions, strict=True) if it.to_layline_s < 3]
    is_clear = abs(places_of(own) - ends_of(race.course)[1]) > 25  # or it is a failed rounding
    return np.asarray(np.isin(np.arange(len(own)), rows) & is_clear)


def _as_she_rounds(race: Race) -> Bools:
    own = race.track.boats[:, Seat.A]
    is_there = (own["leg"] == 1) & (abs(places_of(own) - ends_of(race.course)[1]) < 10)
    return np.asarray(is_there & (np.cumsum(is_there) <= 2) & ~own["tacking"])


_TURNS = ("tack made", "gybe made")
TUNED_ON = {
    "eases on the beat": Blunder(Action.EASE, np.nan, 15, _on_a("beat"), ("eased",)),
    "pinches": Blunder(Action.STEER, 24, 20, _on_a("beat"), ("sailed high",)),
    "tacks to and fro": Blunder(Action.TACK, np.nan, 20, _on_a("beat"), _TURNS),
    "overstands": Blunder(Action.STEER, 39, 20, _as_she_turns_for_the_mark, ("tack missed",)),
    "turns back late": Blunder(Action.STEER, 150, 16, _before_the_gun(28), ("late start",)),
    "sails past the mark": Blunder(Action.STEER, 39, 14, _as_she_rounds, ("rounding",)),
}
NOT_TUNED_ON = {
    "reaches off on the beat": Blunder(Action.STEER, 80, 14, _on_a("beat"), ("sailed low",)),
    "luffs on the run": Blunder(Action.LUFF, np.nan, 8, _on_a("run"), ("sailed high",)),
    "eases on the run": Blunder(Action.EASE, np.nan, 25, _on_a("run"), ("eased",)),
    "gybes to and fro": Blunder(Action.TACK, np.nan, 25, _on_a("run"), _TURNS),
    "stops short of the line": Blunder(
        Action.EASE, np.nan, 18, _before_the_gun(10), ("late start", "eased")
    ),
}
BLUNDERS = TUNED_ON | NOT_TUNED_ON


class Blunderer(Policy):
    """Sails as `optimal,think=0`, but for each blunder, from the time at which it is planted."""

    phases = PHASES

    def __init__(self, planted: dict[float, Blunder]) -> None:
        self._planted = planted

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._evaluator = evaluator_for(scenario)

    def decide_batch(self, seen: BatchObservation) -> BatchAnswer:
        actions = self._evaluator.best_orders(seen)
        actions[actions == Action.STEER] = Action.HOLD  # it would carry a blunder on
        angles_deg = np.full(len(seen.racing), np.nan)
        for from_s, (order, angle_deg, for_s, *_) in self._planted.items():
            is_now = (from_s <= seen.time_s) & (seen.time_s < from_s + for_s)
            actions, angles_deg[is_now] = np.where(is_now, order, actions), angle_deg
        return actions, angles_deg
