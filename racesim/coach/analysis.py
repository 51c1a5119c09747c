"""Row by row, A's chance to win and what each skipper's orders were worth."""

import numpy as np

from racesim.arrays import Floats, Integers
from racesim.engine.batch import Batch
from racesim.engine.kind import kind_of
from racesim.engine.race import Track
from racesim.physics.terms import Seat
from racesim.scenario.settings import Scenario


class Analysis:
    """It keeps up with a track that grows. Making one may solve the game."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self.kind, most = kind_of(scenario), scenario.race.steps + 1
        self.evaluator, self.rows = self.kind.evaluator(), 0
        self.boats = np.zeros((most, 2), self.kind.dtype)
        """As the skippers found them, before their orders."""
        self.boats[0] = self.kind.batch([seed]).boats[0]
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
        batch = self.before_orders(new)
        for seat in Seat:
            seen = batch.observe(seat, in_full=True)
            self.order_chances[new, seat] = self.evaluator.order_chances(seen).T
        self.chance[new] = self.order_chances[new, Seat.A].max(axis=1)
        self.hold_s[new], self.rows = self.evaluator.hold_s(seen), rows

    def before_orders(self, rows: Integers) -> Batch:
        """A race for each row, to go on from."""
        return self.kind.resume(self.boats[rows], self.wind_deg[rows], rows)

    def after_orders(self, track: Track, rows: Integers) -> Batch:
        return self.kind.resume(track.boats[rows], track.wind_deg[rows], rows)

    def chance_after_sailing(self, batch: Batch, to_deg: Floats | None = None) -> Floats:
        batch.sail(to_deg)
        return self.evaluator.chance(batch.observe(Seat.A, in_full=True))
