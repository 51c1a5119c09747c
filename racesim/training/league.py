"""Whom the learner practises against, and where. Each round is played in a few arenas."""

import itertools
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from racesim.engine.policy import SkipperFactory
from racesim.errors import InputError
from racesim.network.weights import Weights
from racesim.physics.terms import Seat
from racesim.scenario.loading import load_scenario
from racesim.scenario.settings import Scenario
from racesim.skippers.finding import find_skipper
from racesim.training.arena import Arena, RewardShaping
from racesim.training.variety import varied

YARDSTICK = "textbook"
_PRESETS = ("club-match", "short-match")
_ROUNDS_AN_ARENA = 45  # about three races, after which it gets a new scenario or rival
_LATEST_RIVALS = 4


def _circuit(new_arena: Callable[[], Arena], size: int, lifetime: float) -> Iterator[Arena]:
    """Arenas that take turns, so that it never learns from one scenario or rival for long."""
    arenas: dict[int, Arena] = {}
    for turn in itertools.cycle(range(size)):
        if turn not in arenas or arenas[turn].rounds >= lifetime:
            arenas[turn] = new_arena()
        yield arenas[turn]


class League:
    _shaping = RewardShaping()  # an exploiter has none: it is to win by any means
    _arena_size = 1.0
    _judge: Weights | None = None

    def __init__(self, scenario: Scenario, encoder: str, rng: np.random.Generator) -> None:
        self._scenarios, self._encoder, self._rng = [scenario], encoder, rng
        self._rounds: itertools.cycle[list[Iterator[Arena]]]
        self._measured: list[Arena] = []
        self.ranges: dict[str, tuple[float, float]] = {}
        """Of each parameter that it has met."""

    def next_round(self) -> list[Arena]:
        return [next(circuit) for circuit in next(self._rounds)]

    def against(self, rival: SkipperFactory) -> "League":
        """For an exploiter, in one of this league's scenarios."""
        self._scenarios.append(scenario := self._scenarios.pop(0))
        return OneRival(scenario, self._encoder, self._rng, rival)

    def take_scores(self) -> list[float]:
        """Its own, against the rival that it is measured by, since they were last taken."""
        scores = [score for arena in self._measured for score in arena.scores]
        for arena in self._measured:
            arena.scores.clear()
        return scores

    def widen(self, ranges: dict[str, tuple[float, float]]) -> None:
        for name, ends in ranges.items():
            both = (*ends, *self.ranges.get(name, ()))
            self.ranges[name] = (float(min(both)), float(max(both)))

    def _arena(
        self, scenario: Scenario, rival: SkipperFactory | None = None, seat: int = 0
    ) -> Arena:
        rng = self._rng.spawn(1)[0]
        arena = Arena(
            scenario, rng, self._shaping, rival, seat, self._encoder, self._arena_size, self._judge
        )
        for parameters in map(arena.encoder.parameters, Seat):
            self.widen({name: (value, value) for name, value in parameters.items()})
        return arena

    def _against(self, rival: SkipperFactory, seat: int) -> Iterator[Arena]:
        self._measured.append(arena := self._arena(self._scenarios[0], rival, seat))
        return itertools.repeat(arena)


class OneRival(League):
    _arena_size = 0.5  # in short rounds, it acts sooner on what it learns

    def __init__(
        self,
        scenario: Scenario,
        encoder: str,
        rng: np.random.Generator,
        rival: SkipperFactory,
        judge: Weights | None = None,
    ) -> None:
        super().__init__(scenario, encoder, rng)
        self._judge = judge
        self._rounds = itertools.cycle([[self._against(rival, seat) for seat in (0, 1)]])


class SelfPlay(League):
    """Against itself, and for over a third of the time the yardstick or one of `folder`."""

    _shaping = RewardShaping(contact=1.2, foul=0.3, turning_back=0.15)

    def __init__(
        self,
        scenario: Scenario,
        encoder: str,
        rng: np.random.Generator,
        folder: Path,
        is_varied: bool,
    ) -> None:
        if is_varied and scenario.kind != "full":
            raise InputError("--varied is only for the full race: add --scenario short-match")
        super().__init__(scenario, encoder, rng)
        self._folder = folder
        if is_varied:  # the other boat, too
            self._scenarios += [load_scenario(it) for it in _PRESETS if it != scenario.name]
        each = itertools.cycle(list(self._scenarios))

        def any_other() -> Arena:
            return self._arena(varied(next(each), rng) if is_varied else scenario)

        # A round may play two at once.
        usual = _circuit(lambda: self._arena(next(each)), 2 * len(self._scenarios), np.inf)
        others = _circuit(any_other, 24 if is_varied else 2, _ROUNDS_AN_ARENA)
        former = _circuit(self._against_a_former_self, 8, _ROUNDS_AN_ARENA)
        yardsticks = [self._against(find_skipper(YARDSTICK), seat) for seat in (0, 1)]
        fourths = [it for each in yardsticks for it in (each, usual, others, usual, former, usual)]
        self._rounds = itertools.cycle([[former, fourth, usual, others] for fourth in fourths])

    def _against_a_former_self(self) -> Arena:
        """Or an exploiter of one. Half of the time, it is one of the latest."""
        files = sorted(self._folder.glob("*.npz"))
        scenario = self._scenarios[self._rng.integers(len(self._scenarios))]
        if not files:
            return self._arena(scenario)
        files = files[-_LATEST_RIVALS:] if self._rng.random() < 0.5 else files
        rival = find_skipper(files[self._rng.integers(len(files))])
        return self._arena(scenario, rival, int(self._rng.integers(2)))
