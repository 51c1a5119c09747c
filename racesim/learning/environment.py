"""What the three environments share: their spaces, rewards, pictures and deep copies."""

import copy
import gc
from collections.abc import Iterator
from types import FunctionType, ModuleType
from typing import Any, Self

import gymnasium
import numpy as np
from gymnasium.spaces import Box, Discrete, Space

from racesim.engine.evaluator import Evaluator
from racesim.engine.kind import RaceKind, kind_of
from racesim.engine.policy import SkipperFactory
from racesim.engine.result import SCORE_OF_A, Result
from racesim.engine.seeds import LARGEST_SEED
from racesim.errors import InputError
from racesim.learning.episodes import FRAMES_PER_S, Episodes, action_count
from racesim.learning.features import LIMIT, features
from racesim.physics.terms import Seat
from racesim.scenario.loading import as_scenario
from racesim.scenario.settings import Scenario
from racesim.toolbox import TimeToGo

RENDERING: dict[str, Any] = {"render_modes": ["rgb_array"], "render_fps": FRAMES_PER_S}
_UNCHANGING = (Evaluator, TimeToGo, RaceKind, Scenario, SkipperFactory)
_NEVER_COPIED = (type, FunctionType, ModuleType)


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
        return Box(-LIMIT, LIMIT, shape, np.float32), Discrete(action_count(kind))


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
