"""The state of a batch of races, and its passage through time. It knows nothing of skippers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from racesim.engine.observation import BatchObservation, observe
from racesim.engine.result import Ending
from racesim.engine.seeds import opening_of, stream
from racesim.errors import InputError
from racesim.physics import paper_step
from racesim.physics.kernel import packed
from racesim.physics.match import batch as match_step
from racesim.physics.match.hulls import gap_m, hull_of, offset_of
from racesim.physics.match.model import PENALTIES_TO_DISQUALIFY, Match
from racesim.physics.model import BOAT_STATE, Floats, Integers, Model
from racesim.physics.terms import TACK_NAMES, Seat
from racesim.physics.wind import brownian_wind_deg
from racesim.scenario.settings import Scenario

AskSkipper = Callable[[BatchObservation], Integers]


class Batch(ABC):
    """A step is `take_orders`, then `sail`."""

    def __init__(self, scenario: Scenario, seeds: Sequence[int]) -> None:
        self.scenario = scenario
        self.steps_sailed = 0
        winds_deg = [brownian_wind_deg(scenario, stream(seed, "wind")) for seed in seeds]
        self.winds_deg: Floats = np.stack(winds_deg, axis=1)
        """`[step, race]`, up to the time limit."""
        self.racing = np.ones(len(seeds), dtype=bool)
        self.duration_s = np.zeros(len(seeds))
        self.payoff_m: Floats | None = None
        """What the paper's game is played for: each change of margin, discounted."""

        self.boats = np.zeros((len(seeds), 2), BOAT_STATE)
        openings = [opening_of(scenario, seed) for seed in seeds]
        for seat in Seat:
            starts, boats = [opening[seat] for opening in openings], self.boats[:, seat]
            boats["x_m"] = [start.x_m for start in starts]
            boats["y_m"] = [start.y_m for start in starts]
            boats["tack"] = [TACK_NAMES.index(start.tack) for start in starts]

    @staticmethod
    def of(scenario: Scenario, seeds: Sequence[int]) -> "Batch":
        return (MatchBatch if scenario.course else PaperBatch)(scenario, seeds)

    @property
    def time_s(self) -> float:
        return self.steps_sailed * self.scenario.race.step_s

    @property
    def wind_deg(self) -> Floats:
        now_deg: Floats = self.winds_deg[self.steps_sailed]
        return now_deg

    def observe(self, seat: Seat) -> BatchObservation:
        mark = self.scenario.mark
        return observe(self.boats, seat, self.time_s, self.wind_deg, mark, self.racing)

    def sail(self) -> dict[int, Ending]:
        """Returns the races that this step ends."""
        ended = self._sail()
        if self.steps_sailed == len(self.winds_deg) - 1:
            ended |= dict.fromkeys(np.flatnonzero(self.racing).tolist(), "time limit")
            self.racing[:] = False
        return ended

    @abstractmethod
    def take_orders(self, ask: AskSkipper) -> None: ...

    @abstractmethod
    def margin_m(self, race: int) -> float:
        """A's lead as the race is scored."""

    @abstractmethod
    def _sail(self) -> dict[int, Ending]: ...


class PaperBatch(Batch):
    def __init__(self, scenario: Scenario, seeds: Sequence[int]) -> None:
        super().__init__(scenario, seeds)
        self._model = Model.of(scenario)
        paper_step.sail(self.boats, 0.0, self.wind_deg, self._model)
        self._margin_m = paper_step.margin_m(self.boats, self._model)
        self.payoff_m: Floats = np.zeros(len(seeds))

    def take_orders(self, ask: AskSkipper) -> None:
        """A decides, then B, who sees A's new tack."""
        for seat in Seat:
            actions = ask(self.observe(seat))
            paper_step.obey(self.boats, int(seat), actions, self.wind_deg, self._model)

    def margin_m(self, race: int) -> float:
        return float(self._margin_m[race])

    def _sail(self) -> dict[int, Ending]:
        discount = math.exp(-self.scenario.solver.discount_per_s * self.time_s)
        self.steps_sailed += 1
        self.duration_s[:] = self.time_s
        paper_step.sail(self.boats, self._model.step_s, self.wind_deg, self._model)
        before_m, self._margin_m = self._margin_m, paper_step.margin_m(self.boats, self._model)
        self.payoff_m += discount * (self._margin_m - before_m)
        return {}


class MatchBatch(Batch):
    def __init__(self, scenario: Scenario, seeds: Sequence[int]) -> None:
        super().__init__(scenario, seeds)
        self._match = packed(Match.of(scenario))
        match_step.launch(self.boats, self.wind_deg, self._match)
        for a, b in {boats.tobytes(): boats for boats in self.boats}.values():
            first, second = map(hull_of, (a["heading_deg"], b["heading_deg"]), self._match.yachts)
            if gap_m(first, second, offset_of(b, a)) < 0:
                raise InputError(f"{scenario.name}: the boats start with their hulls overlapping")

    def take_orders(self, ask: AskSkipper) -> None:
        """Both decide at once."""
        actions = (ask(self.observe(Seat.A)), ask(self.observe(Seat.B)))
        match_step.take_orders(self.boats, self.racing, actions, self.wind_deg, self._match)

    def margin_m(self, race: int) -> float:
        one = slice(race, race + 1)
        ((a_m, b_m),) = match_step.distances_to_go_m(
            self.boats[one], self.wind_deg[one], self._match
        )
        return float(b_m - a_m)

    def _sail(self) -> dict[int, Ending]:
        was_racing, then_s, then_deg = self.racing.copy(), self.time_s, self.wind_deg
        self.steps_sailed += 1
        sailed_s = match_step.sail(self.boats, self.racing, then_deg, self.wind_deg, self._match)
        self.duration_s[self.racing] = self.time_s
        ended: dict[int, Ending] = {}
        for race in np.flatnonzero(was_racing & ~self.racing).tolist():
            self.duration_s[race] = then_s + max(sailed_s[race], 1e-9)
            is_out = self.boats[race]["penalties"].max() >= PENALTIES_TO_DISQUALIFY
            ended[race] = "disqualification" if is_out else "finish"
        return ended
