"""Row by row, A's chance to win and what each skipper's choices were worth."""

import numpy as np

from racesim.engine.batch import Batch
from racesim.engine.race import Track
from racesim.physics.match import batch as match_step
from racesim.physics.model import BOAT_STATE, Boats
from racesim.physics.terms import Seat
from racesim.scenario.settings import Scenario
from racesim.solver.match.duel import solved_duel
from racesim.solver.match.odds import odds_for


class Analysis:
    """It keeps up with a track that grows. Making one may solve the game."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self.solved, self._odds = solved_duel(scenario), odds_for(scenario)
        self.rows, most = 0, scenario.race.steps + 1
        self.boats: Boats = np.zeros((most, 2), BOAT_STATE)
        """As the skippers found them, before their orders."""
        self.boats[0] = Batch.of(scenario, [seed]).boats[0]
        self.chance = np.zeros(most)
        self.tack_gain, self.tack_cost = np.zeros((2, most, 2))
        """By seat, in her own chance: what a tack gains on holding for `held_s`, or else costs."""
        self.held_s = np.ones(most)

    def catch_up(self, track: Track, rows: int) -> None:
        if rows <= self.rows:
            return
        new, match = slice(self.rows, rows), self.solved.packed_match
        # A track holds the boats after their orders, so each row is sailed again from the last.
        later, earlier = slice(max(self.rows, 1), rows), slice(max(self.rows, 1) - 1, rows - 1)
        boats, wind_deg = track.boats[earlier].copy(), np.array(track.wind_deg[:rows])
        match_step.sail(boats, np.ones(len(boats), bool), wind_deg[earlier], wind_deg[later], match)
        self.boats[later], self.rows = boats, rows

        now = (self.boats[new], wind_deg[new])
        choices = self.solved.choices(*now)
        self.chance[new], self.held_s[new] = (
            self._odds.chance(choices.value, *now),
            choices.held_s,
        )
        for seat in Seat:
            tacking, both_holding, holding = (
                self._odds.chance(value, *now) for value in choices.for_seat(seat)
            )
            self.tack_gain[new, seat] = np.maximum(tacking - both_holding, 0)
            self.tack_cost[new, seat] = np.maximum(holding - tacking, 0)

    def chance_in(self, boats: Boats, wind_deg: np.ndarray) -> np.ndarray:
        return self._odds.chance(self.solved.choices(boats, wind_deg).value, boats, wind_deg)
