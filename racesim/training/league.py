"""Whom the learner practises against, and where. Each round is played in four arenas."""

import itertools
import math
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from racesim.engine.policy import SkipperFactory
from racesim.errors import InputError
from racesim.physics.full.calibration import least_tack_loss_m
from racesim.physics.terms import Seat
from racesim.scenario.settings import BoatSettings, PerBoat, Scenario
from racesim.skippers.finding import find_skipper
from racesim.training.arena import Arena, RewardShaping

YARDSTICK = "textbook"
_ROUNDS_AN_ARENA = 45  # about three races, after which it gets a new scenario or rival
_LATEST_RIVALS = 4

_UNEQUAL, _AS_IN_A_FLEET = 0.25, 0.2  # of the time


def _circuit(new_arena: Callable[[], Arena], size: int, lifetime: float) -> Iterator[Arena]:
    """Arenas that take turns, so that it never learns from one scenario or rival for long."""
    arenas: dict[int, Arena] = {}
    for turn in itertools.cycle(range(size)):
        if turn not in arenas or arenas[turn].rounds >= lifetime:
            arenas[turn] = new_arena()
        yield arenas[turn]


class League:
    _shaping = RewardShaping()  # an exploiter has none: it is to win by any means

    def __init__(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._scenario, self._rng = scenario, rng
        self._rounds: itertools.cycle[list[Iterator[Arena]]]
        self._measured: list[Arena] = []
        self.ranges: dict[str, tuple[float, float]] = {}
        """Of each parameter that it has met."""

    def next_round(self) -> list[Arena]:
        return [next(circuit) for circuit in next(self._rounds)]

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
        arena = Arena(scenario, self._rng.spawn(1)[0], self._shaping, rival, seat)
        for parameters in map(arena.encoder.parameters, Seat):
            self.widen({name: (value, value) for name, value in parameters.items()})
        return arena

    def _against(self, rival: SkipperFactory, seat: int) -> Iterator[Arena]:
        self._measured.append(arena := self._arena(self._scenario, rival, seat))
        return itertools.repeat(arena)


class OneRival(League):
    def __init__(self, scenario: Scenario, rng: np.random.Generator, rival: SkipperFactory) -> None:
        super().__init__(scenario, rng)
        self._rounds = itertools.cycle([[self._against(rival, seat) for seat in (0, 1, 0, 1)]])


class SelfPlay(League):
    """Against itself, and for over a third of the time the yardstick or one of `folder`."""

    _shaping = RewardShaping(contact=0.08, foul=0.2, turning_back=0.1)

    def __init__(
        self, scenario: Scenario, rng: np.random.Generator, folder: Path, is_varied: bool
    ) -> None:
        if is_varied and scenario.kind != "full":
            raise InputError("--varied is only for the full race: add --scenario short-match")
        super().__init__(scenario, rng)
        self._folder = folder

        def any_other() -> Arena:
            return self._arena(varied(scenario, rng) if is_varied else scenario)

        usual = _circuit(lambda: self._arena(scenario), 2, np.inf)  # a round may play both at once
        others = _circuit(any_other, 24 if is_varied else 2, _ROUNDS_AN_ARENA)
        former = _circuit(self._against_a_former_self, 8, _ROUNDS_AN_ARENA)
        yardsticks = [self._against(find_skipper(YARDSTICK), seat) for seat in (0, 1)]
        fourths = [it for each in yardsticks for it in (each, usual, others, usual, former, usual)]
        self._rounds = itertools.cycle([[former, fourth, usual, others] for fourth in fourths])

    def _against_a_former_self(self) -> Arena:
        """Or an exploiter of one. Half of the time, it is one of the latest."""
        files = sorted(self._folder.glob("*.npz"))
        if not files:
            return self._arena(self._scenario)
        files = files[-_LATEST_RIVALS:] if self._rng.random() < 0.5 else files
        rival = find_skipper(files[self._rng.integers(len(files))])
        return self._arena(self._scenario, rival, int(self._rng.integers(2)))


def varied(scenario: Scenario, rng: np.random.Generator) -> Scenario:
    """From a dinghy to a 22 m racer, in light air and strong. `scenario` is a full race."""
    assert scenario.course
    a = _boat(rng)
    b = _rival_of(a, rng) if rng.random() < _UNEQUAL else a
    tick_s, laps = a.length_m / a.speed_mps, 1 + int(rng.random() < 0.35)
    length_m = max(a.length_m, b.length_m)
    is_for_a_fleet = rng.random() < _AS_IN_A_FLEET  # as most sailors' own tracks are
    sailed_s = _spread(200, 900, rng) if is_for_a_fleet else rng.uniform(90, 200)
    course_m = max(sailed_s * a.speed_mps, 24 * length_m)
    prestart_s = round(max(rng.choice([70, 120, 120, 180, 240]), 25 * tick_s))
    limit_s = prestart_s + round(laps * 5 * course_m / a.speed_mps)
    wind = replace(
        scenario.wind,
        log_deg=(),
        speed_mps=a.rated_wind_mps,
        sigma_deg=_or_none(rng.uniform(0.2, 1.4), 0.05, rng),
        memory_s=_or_none(_spread(25, 500, rng), 0.15, rng),
        gust_share=_or_none(rng.uniform(0.04, 0.2), 0.1, rng),
        patch_deg=_or_none(rng.uniform(1, 6), 0.25, rng),
    )
    strength_per_m, cone_lengths = rng.uniform(0.009, 0.021), rng.uniform(4, 10)
    shadow = replace(scenario.shadow.a, strength_per_m=strength_per_m, cone_lengths=cone_lengths)
    line_m = rng.uniform(6, 30 if is_for_a_fleet else 13) * length_m
    made = replace(
        scenario,
        race=replace(scenario.race, prestart_s=prestart_s, time_limit_s=limit_s),
        course=replace(scenario.course, length_m=course_m, line_m=line_m, laps=laps),
        wind=wind,
        shadow=PerBoat(shadow, shadow),
        boat=PerBoat(a, b),
    )
    dearer = rng.uniform(1.05, 2.2)
    losses_m = [dearer * least_tack_loss_m(made, seat) for seat in (0, 1)]
    a, b = replace(a, tack_loss_m=losses_m[0]), replace(b, tack_loss_m=losses_m[1])
    return replace(made, boat=PerBoat(a, b))


def _boat(rng: np.random.Generator) -> BoatSettings:
    length_m, power = _spread(4, 22, rng), rng.uniform(0.5, 1.2)  # of her speed in a fair breeze
    speed_mps = power * 1.06 * math.sqrt(length_m)
    run_deg = float(np.clip(rng.normal(125 + 33 * power, 9), 135, 178))
    run_share = 1 + 0.12 * rng.standard_normal() + 0.5 * rng.random() ** 4 + 0.1 * power
    beat_deg, reach_share = rng.triangular(32, 39, 56), max(run_share, 1.1) * rng.uniform(1.0, 1.22)
    dead_share = run_share * abs(math.cos(math.radians(run_deg))) * rng.uniform(0.88, 1)
    angles_deg = (beat_deg, beat_deg + 18, 110, run_deg, 180)
    shares = (1, 1 + 0.5 * (reach_share - 1), reach_share, run_share, dead_share)
    return BoatSettings(
        speed_mps=speed_mps,
        tack_loss_m=length_m,
        length_m=length_m,
        beam_m=length_m * rng.uniform(0.22, 0.39),
        beat_deg=beat_deg,
        polar=tuple(np.interp(np.linspace(beat_deg, 180, 10), angles_deg, shares).tolist()),
        momentum_s=3.2 * math.sqrt(length_m) * _spread(0.6, 1.5, rng),
        run_deg=run_deg,
        run_share=run_share,
        rated_wind_mps=speed_mps * _spread(0.9, 1.7, rng) * (0.6 + 1.5 * power**3),
        beat_gain=float(np.clip(rng.normal(1.4 - 1.1 * power, 0.15), 0.02, 1.1)),
        run_gain=rng.uniform(0.3, 1.3),
    )


def _rival_of(boat: BoatSettings, rng: np.random.Generator) -> BoatSettings:
    longer = _spread(0.75, 1.33, rng)
    return replace(
        boat,
        length_m=boat.length_m * longer,
        beam_m=boat.beam_m * longer,
        speed_mps=boat.speed_mps * (1 + 0.025 * rng.standard_normal()),
        run_share=boat.run_share * (1 + 0.025 * rng.standard_normal()),
        beat_deg=boat.beat_deg + rng.normal(0, 1.5),
    )


def _spread(least: float, most: float, rng: np.random.Generator) -> float:
    """Evenly in ratio."""
    return float(least * (most / least) ** rng.random())


def _or_none(value: float, chance: float, rng: np.random.Generator) -> float:
    return 0.0 if rng.random() < chance else value
