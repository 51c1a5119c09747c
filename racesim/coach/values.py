"""A's chance to win at each row of a race, and in any state that is sailed on from one."""

import numpy as np
import scipy  # which loads its slow parts only on use

from racesim.arrays import Floats, Integers
from racesim.coach.positions import NEAR_MARK_LENGTHS, Position, PositionReader
from racesim.engine.evaluator import Evaluator
from racesim.engine.kind import kind_of
from racesim.engine.race import Race, RaceRecord
from racesim.engine.result import SCORE_OF_A
from racesim.engine.state import RaceState
from racesim.physics.terms import Seat
from racesim.physics.wind import next_winds_deg
from racesim.scenario.real import RealScenario
from racesim.tracks.stand_in import places_of, stand_in

_SMOOTHING_S = 3.0


class Values:
    """They keep up with a race that is under way. Making them may solve the game."""

    def __init__(self, race: RaceRecord) -> None:
        self.race, self.evaluator = race, kind_of(race.scenario).evaluator()
        self.reader = PositionReader(race.scenario, race.course)
        self.chance, self._rows = np.zeros(race.scenario.race.steps + 1), 0
        """A's, before each row's orders, as far as it has caught up."""

    def catch_up(self, rows: int) -> None:
        if rows > self._rows:
            new, self._rows = np.arange(self._rows, rows), rows
            self.chance[new] = self.chance_in(self.before_orders(new))

    def can_advise(self, row: int) -> bool:
        return True

    def before_orders(self, rows: Integers | list[int]) -> RaceState:
        """A race for each row. Its wind holds, since no skipper knew the shifts to come."""
        state = self.race.state_at(rows)
        state.racing[:] = True  # the last row is judged too
        return state

    def positions(self, rows: Integers | list[int], seat: Seat) -> list[Position]:
        return self.reader.read(self.before_orders(rows), seat)

    def a_step_after(self, rows: Integers) -> list[RaceState]:
        """With a shift each way. The mean of the two leaves the wind's luck out."""
        states = []
        for to_deg in next_winds_deg(self.race.scenario, self.race.track.wind_deg[rows]):
            states.append(self.race.state_after_orders(rows))
            states[-1].sail(to_deg)
        return states

    def chance_in(self, state: RaceState) -> Floats:
        if not self.race.course.has_legs:
            return self.evaluator.chance(state.observe(Seat.A, in_full=True))
        state.racing[:] = True  # the network judges only races that are under way
        return chance_by_both_views(self.evaluator, state)


class StandInValues(Values):
    """Of a real race, by its stand-in. No track shows the line, so they begin at the gun."""

    def __init__(self, race: Race) -> None:
        super().__init__(stand_in(race))
        step_s, rows = race.scenario.race.step_s, len(self.race.track)
        first = min(round(kind_of(race.scenario).gun_s / step_s), rows - 1)
        self.judged, self._rows = np.arange(first, rows), len(race.track)
        noisy = self.chance_in(self.before_orders(self.judged))
        chance = scipy.ndimage.gaussian_filter1d(noisy, _SMOOTHING_S / step_s, mode="nearest")
        self.chance = np.full(self._rows, SCORE_OF_A[race.winner])
        self.chance[:first], self.chance[self.judged] = chance[0], chance

    def before_orders(self, rows: Integers | list[int]) -> RaceState:
        """As recorded. Nobody gave orders, so no row follows from the one before."""
        return self.race.state_after_orders(rows)

    def is_judged(self, row: int) -> bool:
        return bool(self.judged[0] <= row <= self.judged[-1])

    def can_advise(self, row: int) -> bool:
        """Not near a mark, which the stand-in may round on the other side."""
        if not self.is_judged(row):
            return False
        marks_m = [[complex(*mark.position_m[::-1])] for mark in self.race.course.marks]
        apart_m = np.abs(places_of(self.race.track.boats[row]) - marks_m).min()
        return bool(apart_m > NEAR_MARK_LENGTHS * self.race.scenario.boat.a.length_m)


def values_of(race: RaceRecord) -> Values:
    if isinstance(race, Race) and isinstance(race.scenario, RealScenario):
        return StandInValues(race)
    return Values(race)


def chance_by_both_views(evaluator: Evaluator, state: RaceState) -> Floats:
    """A's. Each boat sees her own wind, so the two views together know more than either."""
    of_a, of_b = (evaluator.chance(state.observe(seat)) for seat in Seat)
    odds, against = np.sqrt(of_a * (1 - of_b)), np.sqrt(of_b * (1 - of_a))
    return np.asarray(odds / (odds + against + 1e-300))
