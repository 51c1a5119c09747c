"""Row by row, A's chance to win and what each skipper's choices were worth."""

import numpy as np

from racesim.arrays import Floats
from racesim.engine.batch import Batch
from racesim.engine.race import Track
from racesim.physics.beat import batch as beat_step
from racesim.physics.state import BOAT_STATE, Boats
from racesim.physics.terms import Seat
from racesim.scenario.settings import Scenario
from racesim.solver.beat.duel import solved_duel
from racesim.solver.beat.odds import odds_for


class Analysis:
    """It keeps up with a track that grows. Making one may solve the game."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self.solved = solved_duel(scenario)
        self._odds = odds_for(scenario)
        most = scenario.race.steps + 1
        self.rows = 0
        self.boats: Boats = np.zeros((most, 2), BOAT_STATE)
        """As the skippers found them, before their orders."""
        self.boats[0] = Batch.of(scenario, [seed]).boats[0]
        self.wind_deg, self.chance = np.zeros((2, most))
        self.tack_gain, self.tack_cost = np.zeros((2, most, 2))
        """By seat, in her own chance: what a tack gains on holding for `held_s`, or else costs."""
        self.held_s = np.ones(most)

    def catch_up(self, track: Track, rows: int) -> None:
        if rows <= self.rows:
            return
        new = slice(self.rows, rows)
        self.wind_deg[new] = track.wind_deg[new]
        self._sail_again(track, slice(max(self.rows - 1, 0), rows - 1))
        self._judge(new)
        self.rows = rows

    def chance_in(self, boats: Boats, wind_deg: Floats) -> Floats:
        return self._odds.chance(self.solved.choices(boats, wind_deg).value, boats, wind_deg)

    def _sail_again(self, track: Track, steps: slice) -> None:
        """A track holds the boats after their orders, so each row is sailed on from the last."""
        after = slice(steps.start + 1, steps.stop + 1)
        boats = track.boats[steps].copy()
        winds_deg = (self.wind_deg[steps], self.wind_deg[after])
        beat_step.sail(boats, np.ones(len(boats), bool), *winds_deg, self.solved.packed_beat)
        self.boats[after] = boats

    def _judge(self, rows: slice) -> None:
        boats, wind_deg = self.boats[rows], self.wind_deg[rows]
        choices = self.solved.choices(boats, wind_deg)
        # As A's values, since the odds know which boat is where.
        values = np.array([choices.for_seat(Seat.A), np.negative(choices.for_seat(Seat.B))])
        chances = self._odds.chance(values, boats, wind_deg)
        chances[Seat.B] = 1 - chances[Seat.B]
        tacking, both_holding, holding = chances.transpose(1, 2, 0)
        self.chance[rows] = np.maximum(tacking, holding)[:, Seat.A]
        self.tack_gain[rows] = np.maximum(tacking - both_holding, 0)
        self.tack_cost[rows] = np.maximum(holding - tacking, 0)
        self.held_s[rows] = choices.held_s
