"""A's chance to win at each row of a race, and in any state that is sailed on from one."""

from functools import cached_property

import numpy as np
import scipy  # which loads its slow parts only on use

from racesim.arrays import Bools, Floats, Integers
from racesim.coach.positions import NEAR_MARK_LENGTHS, Position, PositionReader
from racesim.engine.course import as_place
from racesim.engine.kind import kind_of
from racesim.engine.race import Race, RaceRecord
from racesim.engine.result import SCORE_OF_A
from racesim.engine.state import RaceState
from racesim.physics.races import Orders
from racesim.physics.state import Boats
from racesim.physics.terms import Action, Seat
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

    @cached_property
    def reviewed_from_s(self) -> float:
        """The first release kept no mark of where a real race was taken over. But the rows before
        that, being from GPS, do not follow from each other as the engine's do."""
        track, rows = self.race.track, np.arange(len(self.race.track) - 1)
        if not (self.race.course.has_legs and len(rows)):
            return self.race.reviewed_from_s
        (sailed := self.race.state_after_orders(rows)).sail(track.wind_deg[1:])
        jumps = np.abs(places_of(sailed.boats) - places_of(track.boats[1:])).max(axis=1) > 1e-3
        took_over = np.cumsum(np.append(0, jumps - 0.5)).argmax()
        return max(self.race.reviewed_from_s, float(track.time_s[took_over]))

    def catch_up(self, rows: int) -> None:
        if rows > self._rows:
            new, self._rows = np.arange(self._rows, rows), rows
            self.chance[new] = self.chance_in(self.before_orders(new))

    def is_judged(self, row: int) -> bool:
        return True

    def can_advise(self, row: int) -> bool:
        return True

    def before_orders(self, rows: Integers | list[int]) -> RaceState:
        """A race for each row. Its wind holds, since no skipper knew the shifts to come."""
        state = self.race.state_at(rows)
        state.racing[:] = True  # the last row is judged too
        return state

    def positions(self, rows: Integers | list[int], seat: Seat) -> list[Position]:
        return self.reader.read(self.before_orders(rows), seat)

    def if_ordered(self, rows: Integers | list[int], seat: Seat, order: Action) -> Boats:
        """That boat in each row, had she given that order, and the other boat none."""
        state = self.before_orders(rows)
        state.take_orders(*(Orders.of(np.full(len(rows), order * (it == seat))) for it in Seat))
        return state.boats[:, seat]

    def would_turn(self, rows: Integers | list[int], seat: Seat, order: Action) -> Bools:
        """Whether an order to tack, or to take a penalty, would have been obeyed."""
        before, after = self.before_orders(rows).boats[:, seat], self.if_ordered(rows, seat, order)
        is_a_penalty = after["penalty_left_s"] > 0
        return np.asarray(
            begins_a_turn(before, after) & (is_a_penalty == (order is Action.PENALTY))
        )

    def a_step_after(self, rows: Integers) -> list[RaceState]:
        """With a shift each way. The mean of the two leaves the wind's luck out."""
        states = []
        for to_deg in next_winds_deg(self.race.scenario, self.race.track.wind_deg[rows]):
            states.append(self.race.state_after_orders(rows))
            states[-1].sail(to_deg)
        return states

    def chance_in(self, state: RaceState) -> Floats:
        return self.evaluator.chance_in(state)

    def offset_m(self, row: int) -> complex:
        """What to add to a place in a state from that row, for its place in the race as shown."""
        return 0j

    @cached_property
    def luck(self) -> Floats:
        """What the wind added to A's chance in each step: by its shift, and by its gusts."""
        track = self.race.track
        rows = np.arange(len(track) - 1)
        (shifted := self.race.state_after_orders(rows)).sail(track.wind_deg[1:])
        usual = np.mean([*map(self.chance_in, self.a_step_after(rows))], axis=0)
        luck = self.chance_in(shifted) - usual + self._by_the_gusts(rows)
        return np.asarray(luck * (track.time_s[rows] >= self.reviewed_from_s))

    def _by_the_gusts(self, rows: Integers) -> Floats | float:
        """A step in them, against one in an even wind. Both end in an even wind, to be judged."""
        if not np.any(self.race.wind_waves):
            return 0.0
        gusty, even = (self.race.state_after_orders(rows) for _ in range(2))
        even.wind_waves[:] = 0.0
        for state in (gusty, even):
            state.sail()  # a boat feels her wind at the end of a step, and sails in it in the next
            state.wind_waves[:] = 0.0
            state.sail()
        return self.chance_in(gusty) - self.chance_in(even)


class StandInValues(Values):
    """Of a real race, by its stand-in. No track shows the line, so they begin at the gun."""

    def __init__(self, race: Race) -> None:
        super().__init__(stand_in(race))
        self._shown = race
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

    def offset_m(self, row: int) -> complex:
        shown_m, moved_m = (places_of(it.track.boats[row, 0]) for it in (self._shown, self.race))
        return complex(shown_m - moved_m)

    def is_judged(self, row: int) -> bool:
        return bool(self.judged[0] <= row <= self.judged[-1])

    def can_advise(self, row: int) -> bool:
        """Not near a mark, which the stand-in may round on the other side."""
        if not self.is_judged(row):
            return False
        marks_m = [[as_place(mark.position_m)] for mark in self.race.course.marks]
        apart_m = np.abs(places_of(self.race.track.boats[row]) - marks_m).min()
        return bool(apart_m > NEAR_MARK_LENGTHS * self.race.scenario.boat.a.length_m)


def values_of(race: RaceRecord) -> Values:
    if isinstance(race, Race) and isinstance(race.scenario, RealScenario):
        return StandInValues(race)
    return Values(race)


def begins_a_turn(before: Boats, after: Boats) -> Bools:
    """A tack, a gybe or a penalty. One may begin in the very step in which the last one ends."""
    turns = [it for it in ("tacks", "gybes") if it in (after.dtype.names or ())]
    has_turned = sum(after[it] - before[it] for it in turns) > 0
    return np.asarray(
        has_turned | ((after["penalty_left_s"] > 0) & (before["penalty_left_s"] == 0))
    )
