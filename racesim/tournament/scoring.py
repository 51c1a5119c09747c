"""Keeping score as the races come in, and the summary at the end."""

from collections.abc import Sequence
from typing import TypedDict

import numpy as np

from racesim.engine.result import Result
from racesim.physics.model import Floats
from racesim.physics.terms import Seat
from racesim.tournament.statistics import Tally

_SCORE_OF_SEAT_A = {"a": 1.0, None: 0.5, "b": 0.0}


class Forfeit(TypedDict):
    skipper: str
    seed: int
    seat: str
    reason: str


class Pairing(TypedDict):
    """Here `a` and `b` are skippers, and each sails half of the races in each seat."""

    a: str
    b: str
    races: int
    a_score: float
    ci95: list[float]
    mean_margin_m: float | None
    margin_ci95_m: list[float] | None
    red_boat_score: float
    forfeits: list[int]
    first_forfeit: Forfeit | None


class Standing(TypedDict):
    skipper: str
    races: int
    score: float
    ci95: list[float]


class Summary(TypedDict):
    scenario: str
    seed: int
    pairs: int
    pairings: list[Pairing]
    standings: list[Standing]


class PairingScore:
    def __init__(self, a: str, b: str) -> None:
        self._names = (a, b)
        self._score, self._red_boat_score = Tally(), Tally()
        self._margin_m, self._pair_margin_m = Tally(), Tally()
        self._forfeits = [0, 0]
        self._first_forfeit: Forfeit | None = None

    def add(
        self, seeds: Sequence[int], as_named: Sequence[Result], swapped: Sequence[Result]
    ) -> Floats:
        """Count a pair for each seed. Returns the first skipper's score in each."""
        legs = (as_named, swapped)
        red = np.array([[_SCORE_OF_SEAT_A[race.winner] for race in leg] for leg in legs])
        scores: Floats = (red[0] + 1 - red[1]) / 2
        self._score.add(scores)
        self._red_boat_score.add(red.mean(axis=0))

        # A race with no margin becomes NaN here, and is left out.
        margins_m = np.array([[race.margin_m for race in leg] for leg in legs], dtype=float)
        margins_m[1] *= -1
        sailed = ~np.isnan(margins_m)
        self._margin_m.add(margins_m[sailed])
        self._pair_margin_m.add(margins_m.mean(axis=0)[sailed.all(axis=0)])

        for seed, *pair in zip(seeds, *legs, strict=True):
            for swaps, race in enumerate(pair):
                if race.ending == "forfeit":
                    self._count_forfeit(race, seed, swaps)
        return scores

    def summary(self) -> Pairing:
        # The interval is over whole pairs, so it belongs to the mean only if all are whole.
        all_whole = self._margin_m.count == 2 * self._pair_margin_m.count
        margin_interval_m = self._pair_margin_m.mean_interval() if all_whole else None
        return Pairing(
            a=self._names[0],
            b=self._names[1],
            races=2 * int(self._score.count),
            a_score=self._score.mean,
            ci95=list(self._score.score_interval()),
            mean_margin_m=self._margin_m.mean if self._margin_m.count else None,
            margin_ci95_m=list(margin_interval_m) if margin_interval_m else None,
            red_boat_score=self._red_boat_score.mean,
            forfeits=list(self._forfeits),
            first_forfeit=self._first_forfeit,
        )

    def _count_forfeit(self, race: Result, seed: int, swaps: int) -> None:
        for seat, reason in zip(Seat, race.faults, strict=True):
            if reason:
                skipper = seat ^ swaps
                self._forfeits[skipper] += 1
                self._first_forfeit = self._first_forfeit or Forfeit(
                    skipper=self._names[skipper], seed=seed, seat=seat.name.lower(), reason=reason
                )
