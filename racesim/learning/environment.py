"""What the three environments share: races as episodes, with spaces, rewards and pictures."""

import copy
import gc
from collections.abc import Iterator, Mapping, Sequence
from types import FunctionType, ModuleType
from typing import TYPE_CHECKING, Any, Self

import gymnasium
import numpy as np
from gymnasium.spaces import Box, Discrete, Space
from numpy.typing import ArrayLike, NDArray

from racesim.arrays import Integers, Singles
from racesim.engine.callers import SparringPartner
from racesim.engine.evaluator import Evaluator
from racesim.engine.kind import RaceKind, kind_of
from racesim.engine.observation import Sight
from racesim.engine.policy import SkipperFactory, checked_orders
from racesim.engine.race import Recording
from racesim.engine.result import SCORE_OF_A, Result
from racesim.engine.seeds import LARGEST_SEED
from racesim.engine.state import Helm
from racesim.errors import InputError, suggestion
from racesim.learning.features import LIMIT, features
from racesim.physics.terms import Action, Seat
from racesim.scenario.loading import as_scenario
from racesim.scenario.settings import Scenario
from racesim.toolbox import TimeToGo

if TYPE_CHECKING:
    from racesim.viewer.drawing.picture import Stills

_FRAMES_PER_S = 10
_SIZE_PX = (800, 600)
RENDERING: dict[str, Any] = {"render_modes": ["rgb_array"], "render_fps": _FRAMES_PER_S}
_UNCHANGING = (Evaluator, TimeToGo, RaceKind, Scenario, SkipperFactory)
_NEVER_COPIED = (type, FunctionType, ModuleType)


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
        elapsed_s, self._drawn_row = (self._row - self._drawn_row) / _FRAMES_PER_S, self._row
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
        self._sight: Sight | None = None
        """Of the present, which serves the learner and then its opponent."""
        self.films = [self._film(*each) for each in enumerate(seeds)] if is_filmed else []

    @property
    def steps_sailed(self) -> Integers:
        return self._state.steps_sailed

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
        races, count = len(self._state.racing), _action_count(self._state.kind)
        helms: dict[Seat, Helm] = {it: checked_orders(actions[it], races, count) for it in actions}
        if self._opponent:
            helms[self._opponent.seat] = self._opponent.orders
        self._state.take_orders(helms[Seat.A], helms[Seat.B], sight=self._sight)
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
        names = {self._opponent.seat: self._opponent.name} if self._opponent else {}
        a, b = (names.get(seat, "learner") for seat in Seat)
        return FilmedRace(self._state, race, seed, (a, b))


def _action_count(kind: RaceKind) -> int:
    """The first four are offered even where some do nothing. `STEER` would need an angle."""
    return 1 + (Action.PENALTY if Action.PENALTY in kind.orders else Action.BEAR_AWAY)


class Environment:
    def __init__(self, scenario: Scenario | str, render_mode: str | None) -> None:
        if render_mode not in (None, "rgb_array"):
            raise InputError(f"render_mode must be 'rgb_array' or None, not {render_mode!r:.60}")
        self.scenario, self.render_mode = as_scenario(scenario), render_mode
        self._episodes: Episodes | None = None

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """It races on, however it is pickled, and shares whatever never changes."""
        memo.update((id(each), each) for each in _unchanging_parts(self))
        duplicate = memo[id(self)] = object.__new__(type(self))
        try:
            vars(duplicate).update(copy.deepcopy(vars(self), memo))
        except Exception as error:  # a skipper may hold anything, such as an open file
            gymnasium.logger.warn("the race cannot be copied (%s), so reset the copy", error)
            duplicate = memo[id(self)] = copy.copy(self)
        return duplicate

    def _warn_of_unknown(self, options: Mapping[str, object] | None, *known: str) -> None:
        """An error would fail PettingZoo's own test, which passes one."""
        for key in (each for each in options or {} if each not in known):
            gymnasium.logger.warn("reset has no option %r%s", key, suggestion(str(key), known))

    def render(self) -> Any:
        """The window's picture, as `[down, across, colour]`."""
        return images[0] if (images := self._images()) else None

    def _images(self) -> tuple[Any, ...] | None:
        if self.render_mode is None:
            gymnasium.logger.warn("nothing is rendered without render_mode='rgb_array'")
            return None
        if self._episodes is None:
            raise gymnasium.error.ResetNeeded("call reset before render")
        return tuple(film.image() for film in self._episodes.films)

    def _new_spaces(self) -> tuple[Space[Any], Space[Any]]:
        """Of one boat's observations, and of her actions."""
        kind = kind_of(self.scenario)
        shape = features(kind.batch([0]).observe(Seat.A), self.scenario).shape[1:]
        return Box(-LIMIT, LIMIT, shape, np.float32), Discrete(_action_count(kind))


def outcome(result: Result, seat: Seat) -> tuple[float, float]:
    """This seat's reward, and its lead in metres, which is NaN after a disqualification."""
    score = 1 - SCORE_OF_A[result.winner] if seat else SCORE_OF_A[result.winner]
    return 2 * score - 1, np.nan if result.margin_m is None else result.margin_m * (1 - 2 * seat)


def new_seeds(rng: np.random.Generator, count: int) -> list[int]:
    seeds: list[int] = rng.integers(LARGEST_SEED, size=count).tolist()
    return seeds


def _unchanging_parts(whole: object) -> Iterator[object]:
    """Wherever they are, since anyone's skipper may hold a solved table."""
    waiting, seen = [whole], set()
    while waiting:
        part = waiting.pop()
        if isinstance(part, _UNCHANGING):
            yield part
        elif id(part) not in seen and not isinstance(part, _NEVER_COPIED):
            seen.add(id(part))
            waiting += gc.get_referents(part)
