"""The state of a batch of races, and its passage through time. It knows nothing of skippers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from racesim.arrays import Floats, Integers
from racesim.engine.observation import BatchObservation, observe
from racesim.engine.result import Ending, Faults, Result
from racesim.engine.seeds import opening_of, stream
from racesim.errors import InputError
from racesim.physics import paper_step, wind
from racesim.physics.beat import batch as beat_step
from racesim.physics.beat.constants import PENALTIES_TO_DISQUALIFY, BeatConstants
from racesim.physics.kernel import packed
from racesim.physics.performance import performances_of
from racesim.physics.state import BOAT_STATE, Boats
from racesim.physics.terms import TACK_NAMES, Seat, SeatName
from racesim.scenario.settings import Scenario

AskSkipper = Callable[[BatchObservation], Integers]

_DEAD_HEAT_M = 1e-6  # closer than this is rounding


class Batch(ABC):
    """A step is `take_orders`, then `sail`."""

    def __init__(self, scenario: Scenario, seeds: Sequence[int]) -> None:
        self.scenario = scenario
        self.winds_deg: Floats = np.empty((len(seeds), scenario.race.steps + 1), order="F")
        """`[race, step]`, up to the time limit. A step's winds lie together in memory."""
        self.steps_sailed = np.zeros(len(seeds), np.int64)
        self.time_s, self.wind_deg = np.zeros((2, len(seeds)))
        self.racing = np.ones(len(seeds), dtype=bool)
        self.boats = np.zeros((len(seeds), 2), BOAT_STATE)
        self.payoff_m: Floats | None = None
        """What the paper's game is played for: each change of margin, discounted."""

    @staticmethod
    def of(scenario: Scenario, seeds: Sequence[int]) -> "Batch":
        return (BeatBatch if scenario.course else PaperBatch)(scenario, seeds)

    def start(self, races: Sequence[int], seeds: Sequence[int]) -> None:
        """Begin new races in these places, whatever the others are doing."""
        boats = np.zeros((len(seeds), 2), BOAT_STATE)
        openings = [opening_of(self.scenario, seed) for seed in seeds]
        for seat in Seat:
            boats["x_m"][:, seat] = [opening[seat].x_m for opening in openings]
            boats["y_m"][:, seat] = [opening[seat].y_m for opening in openings]
            boats["tack"][:, seat] = [TACK_NAMES.index(opening[seat].tack) for opening in openings]
        for race, seed in zip(races, seeds, strict=True):
            self.winds_deg[race] = wind.wind_deg(self.scenario, stream(seed, "wind"))
        places = np.array(races)
        self.steps_sailed[places], self.time_s[places], self.racing[places] = 0, 0.0, True
        self.wind_deg[places] = self.winds_deg[places, 0]
        self._launch(boats, places)
        self.boats[places] = boats

    def observe(self, seat: Seat) -> BatchObservation:
        mark = self.scenario.mark
        return observe(self.boats, seat, self.time_s, self.wind_deg, mark, self.racing)

    def sail(self) -> dict[int, Ending]:
        """Returns the races that this step ends."""
        then_s, then_deg = self.time_s, self.wind_deg
        self.steps_sailed += self.racing
        self.time_s = np.where(self.racing, self.steps_sailed * self.scenario.race.step_s, then_s)
        self.wind_deg = self.winds_deg[np.arange(len(self.racing)), self.steps_sailed]
        ended = self._sail(then_s, then_deg)
        out_of_time = np.flatnonzero(self.racing & (self.steps_sailed == self.scenario.race.steps))
        self.racing[out_of_time] = False
        return ended | dict.fromkeys(out_of_time.tolist(), "time limit")

    def result(self, race: int, ending: Ending, faults: Faults = (None, None)) -> Result:
        penalties = self.boats["penalties"][race].tolist()
        margin_m = payoff_m = winner = None
        if ending == "forfeit":
            winner = _leader(bool(faults[Seat.B]) - bool(faults[Seat.A]))
        elif ending == "disqualification":
            winner = _leader(penalties[Seat.B] - penalties[Seat.A])
        elif ending != "abandoned":
            margin_m = self.margin_m(race)
            margin_m = margin_m if abs(margin_m) > _DEAD_HEAT_M else 0.0
            payoff_m = None if self.payoff_m is None else float(self.payoff_m[race])
            winner = _leader(margin_m)
        duration_s = float(self.time_s[race])
        tacks = tuple(self.boats["tacks"][race].tolist())
        return Result(
            ending, winner, margin_m, payoff_m, duration_s, tacks, tuple(penalties), faults
        )

    @abstractmethod
    def take_orders(self, ask: AskSkipper) -> None: ...

    @abstractmethod
    def margin_m(self, race: int) -> float:
        """A's lead as the race is scored."""

    @abstractmethod
    def _launch(self, boats: Boats, races: Integers) -> None: ...

    @abstractmethod
    def _sail(self, then_s: Floats, then_deg: Floats) -> dict[int, Ending]:
        """From then to now."""


class PaperBatch(Batch):
    payoff_m: Floats

    def __init__(self, scenario: Scenario, seeds: Sequence[int]) -> None:
        super().__init__(scenario, seeds)
        self._model = performances_of(scenario)
        self._margin_m, self.payoff_m = np.zeros((2, len(seeds)))
        self.start(range(len(seeds)), seeds)

    def take_orders(self, ask: AskSkipper) -> None:
        """A decides, then B, who sees A's new tack."""
        for seat in Seat:
            actions = ask(self.observe(seat))
            paper_step.obey(self.boats, int(seat), actions, self.wind_deg, self._model)

    def margin_m(self, race: int) -> float:
        return float(self._margin_m[race])

    def _launch(self, boats: Boats, races: Integers) -> None:
        paper_step.sail(boats, 0.0, self.wind_deg[races], self._model)
        self._margin_m[races] = paper_step.margin_m(boats, self._model)
        self.payoff_m[races] = 0.0

    def _sail(self, then_s: Floats, then_deg: Floats) -> dict[int, Ending]:
        paper_step.sail(self.boats, self.scenario.race.step_s, self.wind_deg, self._model)
        before_m = self._margin_m
        self._margin_m = paper_step.margin_m(self.boats, self._model)
        discount = np.exp(-self.scenario.solver.discount_per_s * then_s)
        self.payoff_m += discount * (self._margin_m - before_m)
        return {}


class BeatBatch(Batch):
    def __init__(self, scenario: Scenario, seeds: Sequence[int]) -> None:
        super().__init__(scenario, seeds)
        self._beat = packed(BeatConstants.of(scenario))
        self.start(range(len(seeds)), seeds)

    def take_orders(self, ask: AskSkipper) -> None:
        """Both decide at once."""
        actions = (ask(self.observe(Seat.A)), ask(self.observe(Seat.B)))
        beat_step.take_orders(self.boats, self.racing, actions, self.wind_deg, self._beat)

    def margin_m(self, race: int) -> float:
        one = slice(race, race + 1)
        to_go_m = beat_step.distances_to_go_m(self.boats[one], self.wind_deg[one], self._beat)
        return float(to_go_m[0, Seat.B] - to_go_m[0, Seat.A])

    def _launch(self, boats: Boats, races: Integers) -> None:
        if not beat_step.launch(boats, self.wind_deg[races], self._beat):
            raise InputError(f"{self.scenario.name}: the boats start with their hulls overlapping")

    def _sail(self, then_s: Floats, then_deg: Floats) -> dict[int, Ending]:
        was_racing = self.racing.copy()
        sailed_s = beat_step.sail(self.boats, self.racing, then_deg, self.wind_deg, self._beat)
        ended: dict[int, Ending] = {}
        for race in np.flatnonzero(was_racing & ~self.racing).tolist():
            self.time_s[race] = then_s[race] + max(sailed_s[race], 1e-9)
            is_out = self.boats["penalties"][race].max() >= PENALTIES_TO_DISQUALIFY
            ended[race] = "disqualification" if is_out else "finish"
        return ended


def _leader(lead_of_a: float) -> SeatName | None:
    return None if lead_of_a == 0 else "a" if lead_of_a > 0 else "b"
