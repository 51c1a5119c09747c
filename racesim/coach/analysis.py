"""Row by row, A's chance to win and what each skipper's orders were worth."""

from typing import Protocol

import numpy as np
import scipy  # which loads its slow parts only on use

from racesim.arrays import Floats, Integers
from racesim.engine.batch import Batch
from racesim.engine.evaluator import Evaluator
from racesim.engine.kind import kind_of
from racesim.engine.race import Race, Track, WindWaves
from racesim.engine.result import SCORE_OF_A
from racesim.physics.state import Boats
from racesim.physics.terms import Seat
from racesim.scenario.real import RealScenario
from racesim.scenario.settings import Scenario
from racesim.tracks.stand_in import stand_in

_STEADIED_S = 3.0
_NEAR_A_MARK_LENGTHS = 6.0


class Conditions(Protocol):
    """Of a race that has ended, or of one under way."""

    @property
    def scenario(self) -> Scenario: ...
    @property
    def seed(self) -> int: ...
    @property
    def wind_waves(self) -> WindWaves: ...


class Analysis:
    """It keeps up with a track that grows. Making one may solve the game."""

    def __init__(self, race: Conditions) -> None:
        self.kind, most = kind_of(race.scenario), race.scenario.race.steps + 1
        self._wind_waves = np.array(race.wind_waves).reshape(1, -1, 4)
        self.evaluator, self.rows = self.kind.evaluator(), 0
        self.boats = np.zeros((most, 2), self.kind.dtype)
        """As the skippers found them, before their orders."""
        self.boats[0] = self.kind.batch([race.seed]).boats[0]
        self.wind_deg, self.chance, self.hold_s = np.zeros((3, most))
        self.order_chances = np.zeros((most, 2, len(self.evaluator.orders)))
        """Each boat's own, as `[row, seat, order]`."""

    def catch_up(self, track: Track, rows: int) -> None:
        if rows <= self.rows:
            return
        new = np.arange(self.rows, rows)
        self.wind_deg[new] = track.wind_deg[new]
        # A track holds the boats after their orders, so each row is sailed on from the last.
        sailed = self.after_orders(track, last := new[new > 0] - 1)
        sailed.sail(self.wind_deg[last + 1])
        self.boats[last + 1] = sailed.boats
        self._judge(new, self.before_orders(new))
        self.rows = rows

    def _judge(self, rows: Integers, batch: Batch) -> None:
        for seat in Seat:
            seen = batch.observe(seat, in_full=True)
            self.order_chances[rows, seat] = self.evaluator.order_chances(seen).T
        self.chance[rows] = self.order_chances[rows, Seat.A].max(axis=1)
        self.hold_s[rows] = self.evaluator.hold_s(seen)

    def can_advise(self, row: int) -> bool:
        return True

    def before_orders(self, rows: Integers) -> Batch:
        """A race for each row, to go on from."""
        return self._resumed(self.boats[rows], self.wind_deg[rows], rows)

    def after_orders(self, track: Track, rows: Integers) -> Batch:
        return self._resumed(track.boats[rows], track.wind_deg[rows], rows)

    def chance_after_sailing(self, batch: Batch, to_deg: Floats | None = None) -> Floats:
        batch.sail(to_deg)
        return self.chance_in(batch)

    def chance_in(self, batch: Batch) -> Floats:
        return self.evaluator.chance(batch.observe(Seat.A, in_full=True))

    def _resumed(self, boats: Boats, wind_deg: Floats, rows: Integers) -> Batch:
        batch = self.kind.resume(boats, wind_deg, rows)
        batch.wind_waves = self._wind_waves.repeat(len(rows), axis=0)
        return batch


class CourseAnalysis(Analysis):
    """For a race with legs. Weighing its orders is slow, so that is left until it is asked for."""

    def _judge(self, rows: Integers, batch: Batch) -> None:
        self.chance[rows] = self.chance_in(batch)

    def chance_in(self, batch: Batch) -> Floats:
        batch.racing[:] = True
        return chance_by_both_views(self.evaluator, batch)


class RealAnalysis(CourseAnalysis):
    """Of a real race's stand-in. No track shows the line, so it begins at the gun."""

    def __init__(self, race: Race) -> None:
        super().__init__(simulated := stand_in(race))
        track, step_s = simulated.track, race.scenario.race.step_s
        first = min(round(self.kind.gun_s / step_s), len(track) - 1)
        self.judged, self.rows = np.arange(first, len(track)), len(race.track)
        self.boats, self.wind_deg = track.boats, track.wind_deg
        chance = self.chance_in(self.before_orders(self.judged))
        chance = scipy.ndimage.gaussian_filter1d(
            chance, _STEADIED_S / step_s, mode="nearest"
        )  # GPS is noisy
        self.chance = np.full(self.rows, SCORE_OF_A[race.winner])
        self.chance[:first], self.chance[self.judged] = chance[0], chance

    def is_judged(self, row: int) -> bool:
        return bool(self.judged[0] <= row <= self.judged[-1])

    def can_advise(self, row: int) -> bool:
        """Not near a mark, which the stand-in may round on the other side."""
        if not self.is_judged(row):
            return False
        boats, length_m = self.boats[row], self.kind.scenario.boat.a.length_m
        marks_m = [mark.position_m for mark in self.kind.course.marks]
        apart_m = [np.hypot(boats["x_m"] - x_m, boats["y_m"] - y_m) for x_m, y_m in marks_m]
        return bool(np.min(apart_m) > _NEAR_A_MARK_LENGTHS * length_m)


def chance_by_both_views(evaluator: Evaluator, batch: Batch) -> Floats:
    """A's. Each boat sees her own wind, so the two views together know more than either."""
    of_a, of_b = (evaluator.chance(batch.observe(seat)) for seat in Seat)
    odds, against = np.sqrt(of_a * (1 - of_b)), np.sqrt(of_b * (1 - of_a))
    return np.asarray(odds / (odds + against + 1e-300))


def analysis_of(race: Conditions) -> Analysis:
    if isinstance(race, Race) and isinstance(race.scenario, RealScenario):
        return RealAnalysis(race)
    return CourseAnalysis(race) if kind_of(race.scenario).leg_ends else Analysis(race)
