"""The state of a batch of races, and its passage through time. It knows nothing of skippers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from racesim.arrays import Bools, Floats, Integers
from racesim.engine.observation import BatchObservation, observe
from racesim.engine.result import Ending, Faults, Result, result_of
from racesim.engine.seeds import opening_of, stream
from racesim.errors import InputError
from racesim.physics import sailing, wind
from racesim.physics.performance import performances_of
from racesim.physics.state import Boats
from racesim.physics.terms import TACK_NAMES, Seat
from racesim.scenario.settings import Opening

if TYPE_CHECKING:
    from racesim.engine.kind import RaceKind

AskSkipper = Callable[[Seat], Integers]

_WHOLE_DECISIONS = 4  # steps: so a skipper that decides on every second or fourth keeps time


class Batch(ABC):
    """A step is `take_orders`, then `sail`. Each kind of race extends it with its physics."""

    payoff_m: Floats | None = None

    def __init__(
        self, kind: "RaceKind", boats: Boats, winds_deg: Floats, steps_sailed: Integers | int = 0
    ) -> None:
        """As `[race, seat]`, and `[race, step]` up to the time limit."""
        self.kind, self.scenario, self.boats, self.winds_deg = kind, kind.scenario, boats, winds_deg
        self.racing = np.ones(len(boats), dtype=bool)
        self.steps_sailed = np.zeros(len(boats), np.int64) + steps_sailed
        self.time_s: Floats = self.steps_sailed * float(self.scenario.race.step_s)
        self.wind_deg = winds_deg[np.arange(len(boats)), self.steps_sailed]
        self.wind_waves = np.zeros((len(boats), 0, 4))
        """Each race's gusts and patches, in a kind that has them."""
        self.assisted: set[Seat] = set()
        """Seats whose orders are refused if they would foul, in a kind that can tell."""

    def start(self, races: Sequence[int], seeds: Sequence[int]) -> None:
        """Begin new races in these places, whatever the others are doing."""
        boats, places = np.zeros((len(seeds), 2), self.boats.dtype), np.array(races)
        openings = [opening_of(self.scenario, seed) for seed in seeds]
        for seat in Seat:
            boats["x_m"][:, seat] = [opening[seat].x_m for opening in openings]
            boats["y_m"][:, seat] = [opening[seat].y_m for opening in openings]
            boats["tack"][:, seat] = [TACK_NAMES.index(opening[seat].tack) for opening in openings]
        self._prepare(races, seeds, boats, openings)
        for race, seed in zip(races, seeds, strict=True):
            self.winds_deg[race] = wind.wind_deg(self.scenario, stream(seed, "wind"))
        self.steps_sailed[places], self.time_s[places], self.racing[places] = 0, 0.0, True
        self.wind_deg[places] = self.winds_deg[places, 0]
        if not self.launch(boats, self.wind_deg[places]):
            raise InputError(f"{self.scenario.name}: the boats start with their hulls overlapping")
        self.boats[places] = boats

    def _prepare(  # noqa: B027
        self, races: Sequence[int], seeds: Sequence[int], boats: Boats, openings: list[Opening]
    ) -> None:
        """Whatever more a kind needs before it can `launch` these boats."""

    def place(self, race: int, boats: Boats, before: Boats) -> None:
        """Put a race's boats as a record has them. `before` is the record's row before."""
        self.boats[race] = boats

    def scatter(self, races: Integers, rng: np.random.Generator) -> None:
        """Move races that have just begun to some later moment, for a learner to practise."""
        raise NotImplementedError

    def jog(self, chosen: Bools, rng: np.random.Generator) -> None:  # noqa: B027
        """Move the boats of these races a little, if a learner would fall into a rut there."""

    def _skip_to(self, races: Integers, time_s: Floats) -> None:
        race = self.scenario.race
        steps = np.minimum(time_s, race.time_limit_s / 2) // (_WHOLE_DECISIONS * race.step_s)
        self.steps_sailed[races] = _WHOLE_DECISIONS * steps
        self.time_s[races] = self.steps_sailed[races] * race.step_s
        self.wind_deg[races] = self.winds_deg[races, self.steps_sailed[races]]

    def observe(self, seat: Seat, in_full: bool = False) -> BatchObservation:
        """`in_full` is for the coach, and adds the fields that a skipper is not shown."""
        races = (self.time_s, self.wind_deg, self.racing)
        more_fields = self.kind.further_fields if in_full else self.kind.shown_fields
        return observe(self.boats, seat, *races, self.scenario.mark, more_fields)

    def sail(self, to_deg: Floats | None = None) -> dict[int, Ending]:
        """Returns the races that this step ends. `to_deg` replaces the wind that was to come."""
        then_s, then_deg = self.time_s, self.wind_deg
        self.steps_sailed += self.racing
        self.time_s = np.where(self.racing, self.steps_sailed * self.scenario.race.step_s, then_s)
        due_deg = self.winds_deg[np.arange(len(self.racing)), self.steps_sailed]
        self.wind_deg = due_deg if to_deg is None else to_deg
        ended = self._sail(then_s, then_deg)
        out_of_time = np.flatnonzero(self.racing & (self.steps_sailed == self.scenario.race.steps))
        self.racing[out_of_time] = False
        return ended | dict.fromkeys(out_of_time.tolist(), "time limit")

    def result(self, race: int, ending: Ending, faults: Faults = (None, None)) -> Result:
        payoff_m = None if self.payoff_m is None else float(self.payoff_m[race])
        scores = (self.margin_m(race), payoff_m)
        return result_of(ending, self.boats[race], float(self.time_s[race]), *scores, faults)

    def bad_air(self, seat: int) -> Floats:
        """The share of her speed that the other boat's wind shadow takes."""
        shadow = performances_of(self.scenario)[seat].shadow
        return 1 - sailing.wind_shares(self.boats, int(seat), self.wind_deg, shadow)

    def to_go_m(self) -> Floats | None:
        """Each boat's distance to the finish, if there is one, as `[race, seat]`."""
        return None

    def time_to_contact_s(self, race: int, horizon_s: float) -> float:
        """If both carry on as they are. Infinite if not within `horizon_s`, or if they cannot."""
        return np.inf

    @abstractmethod
    def launch(self, boats: Boats, wind_deg: Floats) -> bool:
        """Get under way boats that have only a place and a tack. Returns whether all are clear."""

    @abstractmethod
    def take_orders(self, ask: AskSkipper) -> None: ...

    @abstractmethod
    def margin_m(self, race: int) -> float:
        """A's lead as the race is scored."""

    @abstractmethod
    def _sail(self, then_s: Floats, then_deg: Floats) -> dict[int, Ending]:
        """From then to now."""
