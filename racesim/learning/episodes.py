"""A batch of races as episodes, with a learner in one seat or in both."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from racesim.arrays import Singles
from racesim.engine.callers import SparringPartner
from racesim.engine.kind import RaceKind, kind_of
from racesim.engine.observation import BatchObservation, Sight
from racesim.engine.policy import SkipperFactory, checked_orders
from racesim.engine.race import Recording
from racesim.engine.result import Result
from racesim.learning.features import features
from racesim.physics.races import Orders
from racesim.physics.terms import Action, Seat
from racesim.scenario.settings import Scenario

if TYPE_CHECKING:
    from racesim.viewer.drawing.picture import Stills

FRAMES_PER_S = 10
_SIZE_PX = (800, 600)
_LEARNER = "learner"


class FilmedRace(Recording):
    """An episode as the window would show it. The viewer is loaded only for the first picture."""

    _stills: "Stills | None" = None
    _drawn_row = 0

    def __getstate__(self) -> dict[str, Any]:
        """pygame's surfaces cannot be copied or pickled."""
        return vars(self) | {"_stills": None}

    def image(self) -> NDArray[np.uint8]:
        from racesim.controller.race import Overlays, RaceController
        from racesim.viewer.drawing.picture import Stills

        self._stills = self._stills or Stills(RaceController(self, Overlays()), _SIZE_PX)
        self._stills.shown.race = self.as_race() if self.result else self
        elapsed_s, self._drawn_row = (self._row - self._drawn_row) / FRAMES_PER_S, self._row
        return self._stills.rgb(self.time_s, elapsed_s)


class Episodes:
    def __init__(
        self,
        scenario: Scenario,
        seeds: Sequence[int],
        opponent: SkipperFactory | None = None,
        its_seat: Seat = Seat.B,
        is_filmed: bool = False,
    ) -> None:
        self._state = kind_of(scenario).batch(seeds)
        self._opponent = opponent and SparringPartner(opponent, its_seat, self._state.kind, seeds)
        self._its_seat = its_seat
        self._sight: Sight | None = None
        """Of the present, which serves the learner and then its opponent."""
        self.films = [self._film(*each) for each in enumerate(seeds)] if is_filmed else []

    def restart(self, races: Sequence[int], seeds: Sequence[int]) -> None:
        self._state.restart(races, seeds)
        self._sight = None
        if self._opponent:
            self._opponent.restart(races, seeds)
        for race, seed in zip(races, seeds, strict=True) if self.films else ():
            self.films[race] = self._film(race, seed)

    def observe(self, seat: Seat) -> Singles:
        self._sight = self._sight or self._state.sight()
        seen = self._state.kind.observe(self._state, seat, self._sight)
        return features(seen, self._state.scenario)

    def step(self, actions: Mapping[Seat, ArrayLike]) -> dict[int, Result]:
        """Returns the races that end. One that has ended already stays as it is."""
        races, count = len(self._state.racing), action_count(self._state.kind)
        given = {seat: checked_orders(each, races, count) for seat, each in actions.items()}
        a, b = (given.get(seat, self._answer) for seat in Seat)
        self._state.take_orders(a, b, sight=self._sight)
        self._sight = None
        for film in self.films:
            if not film.result:
                film.record_orders()
        ended = self._state.sail()
        results = {race: self._state.result(race, ending) for race, ending in ended.items()}
        for race in results if self.films else ():
            self.films[race].end(results[race])
        return results

    def _film(self, race: int, seed: int) -> FilmedRace:
        opponent = self._opponent.name if self._opponent else _LEARNER
        a, b = (opponent if seat == self._its_seat else _LEARNER for seat in Seat)
        return FilmedRace(self._state, race, seed, (a, b))

    def _answer(self, seen: BatchObservation) -> Orders:
        assert self._opponent
        return self._opponent.orders(seen)


def action_count(kind: RaceKind) -> int:
    """The first four are offered even where some do nothing, so one network fits those races."""
    return max(Action.BEAR_AWAY, *kind.orders) + 1
