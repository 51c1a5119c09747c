"""Deep copies that share whatever never changes, such as a solved table."""

import copy
import gc
from collections.abc import Iterator
from types import FunctionType, ModuleType
from typing import Any, TypeVar

from racesim.engine.evaluator import Evaluator
from racesim.engine.kind import RaceKind
from racesim.engine.policy import SkipperFactory
from racesim.scenario.settings import Scenario
from racesim.toolbox import TimeToGo

T = TypeVar("T")

_UNCHANGING = (Evaluator, TimeToGo, RaceKind, Scenario, SkipperFactory)
_NEVER_COPIED = (type, FunctionType, ModuleType)


def deep_copy(original: T, memo: dict[int, Any]) -> T:
    """For a `__deepcopy__`. It copies every attribute, however the class is pickled."""
    memo.update((id(each), each) for each in _unchanging_parts(original))
    duplicate = memo[id(original)] = object.__new__(type(original))
    vars(duplicate).update(copy.deepcopy(vars(original), memo))
    return duplicate


def _unchanging_parts(whole: object) -> Iterator[object]:
    """Wherever they are, since anyone's skipper may hold a table."""
    waiting, seen = [whole], set()
    while waiting:
        part = waiting.pop()
        if isinstance(part, _UNCHANGING):
            yield part
        elif id(part) not in seen and not isinstance(part, _NEVER_COPIED):
            seen.add(id(part))
            waiting += gc.get_referents(part)
