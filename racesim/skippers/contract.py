"""The contract that every skipper must keep, as checks that race it."""

from collections.abc import Callable
from functools import cache

import numpy as np
from msgspec import Struct
from numpy.typing import ArrayLike

from racesim.engine.observation import BatchObservation
from racesim.engine.policy import Policy, Rivals, SkipperFactory
from racesim.engine.race import LiveRace, Race
from racesim.engine.runner import sail_races
from racesim.physics.terms import SEAT_NAMES, Action, Seat
from racesim.scenario.settings import Scenario

_SEEDS = range(6)


class Check(Struct, frozen=True):
    name: str
    failure: str | None
    """What went wrong, or None if the check passed."""


def check_contract(skipper: SkipperFactory, scenario: Scenario) -> list[Check]:
    """The checks up to the first that fails: each takes the earlier ones for granted."""
    trials = _Trials(skipper, scenario)
    clauses: dict[str, Callable[[Seat], str | None]] = {
        "gives an Action at every step, and leaves what it is shown alone": trials.forfeit,
        "sails the same race again from the same seed": trials.difference_on_repeating,
        "sails a race in a tournament as it does alone": trials.difference_in_a_batch,
    }
    checks = []
    for name, find_failure in clauses.items():
        checks.append(Check(name, find_failure(Seat.A) or find_failure(Seat.B)))
        if checks[-1].failure:
            break
    return checks


class _Trials:
    def __init__(self, skipper: SkipperFactory, scenario: Scenario) -> None:
        self._skipper, self._scenario = skipper, scenario
        self._first_race = cache(self._race)

    def forfeit(self, seat: Seat) -> str | None:
        for seed in _SEEDS:
            result = self._first_race(seat, seed).result
            if fault := result.faults[seat]:
                return f"{_where(seat, seed)}, at {result.duration_s:g} s: {fault}"
        return None

    def difference_on_repeating(self, seat: Seat) -> str | None:
        for seed in reversed(_SEEDS):
            if self._first_race(seat, seed) != self._race(seat, seed):
                return (
                    f"{_where(seat, seed)}: the two races differ. Draw chance only from the rng"
                    " given to start, and keep state on self, not on the class or module"
                )
        return None

    def difference_in_a_batch(self, seat: Seat) -> str | None:
        together = sail_races(self._seated(seat), self._scenario, _SEEDS)
        for seed, result in zip(_SEEDS, together, strict=True):
            if result != self._first_race(seat, seed).result:
                return (
                    f"{_where(seat, seed)}: the result changes when other races are sailed beside"
                    " it. Decide each race from its own entries and its own state"
                )
        return None

    def _race(self, seat: Seat, seed: int) -> Race:
        return LiveRace(self._seated(seat), self._scenario, seed).finish()

    def _seated(self, seat: Seat) -> Rivals:
        partner = SkipperFactory("sparring partner", _SparringPartner)
        return (self._skipper, partner) if seat == Seat.A else (partner, self._skipper)


class _SparringPartner(Policy):
    """Tacks back whenever the boats draw apart, so that the race stays close."""

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        to_the_right_m = seen.me.x_m - seen.opponent.x_m
        leaving = to_the_right_m * np.sign(seen.me.heading_deg - seen.wind_deg) > 120
        return np.where(leaving, Action.TACK, Action.HOLD)


def _where(seat: Seat, seed: int) -> str:
    return f"as boat {SEAT_NAMES[seat].upper()} with seed {seed}"
