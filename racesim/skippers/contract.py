"""The contract that every skipper must keep, as checks that race it."""

from functools import cache
from itertools import product

import numpy as np
from msgspec import Struct
from numpy.typing import ArrayLike

from racesim.engine.observation import BatchObservation
from racesim.engine.policy import Policy, SkipperFactory
from racesim.engine.race import LiveRace, Race
from racesim.engine.runner import sail_races
from racesim.physics.terms import Action, Seat
from racesim.scenario.settings import Scenario

_SEEDS = range(6)
_UNREPEATED = (
    ": the two races differ. Draw chance only from the rng given to start, and keep state on self,"
    " not on the class or module"
)
_NOT_AS_ALONE = (
    ": the result changes when other races are sailed beside it. Decide each race from its own"
    " entries and its own state"
)


class Check(Struct, frozen=True):
    name: str
    failure: str | None
    """What went wrong, or None if the check passed."""


def check_contract(skipper: SkipperFactory, scenario: Scenario) -> list[Check]:
    """The checks up to the first that fails: each takes the earlier ones for granted."""
    partner = SkipperFactory("sparring partner", _SparringPartner)
    seated = ((skipper, partner), (partner, skipper))

    def race(seat: Seat, seed: int) -> Race:
        return LiveRace(seated[seat], scenario, seed).finish()

    def forfeit(seat: Seat, seed: int) -> str | None:
        result = first(seat, seed).result
        return result.faults[seat] and f", at {result.duration_s:g} s: {result.faults[seat]}"

    def difference_on_repeating(seat: Seat, seed: int) -> str | None:
        return None if first(seat, seed) == race(seat, seed) else _UNREPEATED

    def difference_in_a_batch(seat: Seat, seed: int) -> str | None:
        return None if first(seat, seed).result == together(seat)[seed] else _NOT_AS_ALONE

    first, together = cache(race), cache(lambda seat: sail_races(seated[seat], scenario, _SEEDS))
    checks = []
    for name, fault_in in (
        ("gives an Action at every step, and leaves what it is shown alone", forfeit),
        ("sails the same race again from the same seed", difference_on_repeating),
        ("sails a race in a tournament as it does alone", difference_in_a_batch),
    ):
        failures = (
            f"as boat {seat.name} with seed {seed}{fault}"
            for seat, seed in product(Seat, _SEEDS)
            if (fault := fault_in(seat, seed))
        )
        checks.append(Check(name, next(failures, None)))
        if checks[-1].failure:
            break
    return checks


class _SparringPartner(Policy):
    """Tacks back whenever the boats draw apart, so that the race stays close."""

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        to_the_right_m = seen.me.x_m - seen.opponent.x_m
        leaving = to_the_right_m * np.sign(seen.me.heading_deg - seen.wind_deg) > 120
        return np.where(leaving, Action.TACK, Action.HOLD)
