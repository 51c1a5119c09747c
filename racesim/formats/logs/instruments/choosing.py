"""Choosing among sources of one thing, since to blend two that differ gives what neither said."""

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from racesim.arrays import Floats
from racesim.formats.logs.instruments.gauges import batches
from racesim.formats.logs.wind_log import Values

STALE_S = 10.0
"""How long a reading holds good."""

_T = TypeVar("_T")

_MOST_CONSIDERED = 8
_AS_GOOD = 0.9
_WORTH_WHEN_STUCK = 0.3
_FROZEN_S, _FROZEN_SHARE = 120.0, 0.25
_FEWEST_TO_JUDGE, _MOST_TO_JUDGE = 3, 200_000


class Candidate(NamedTuple, Generic[_T]):
    source: _T
    name: str
    rank: tuple[float, ...]
    covered_s: float
    stuck_parts: int = 0
    """A masthead unit has two: the vane and the cups."""

    @property
    def worth_s(self) -> float:
        return self.covered_s * _WORTH_WHEN_STUCK**self.stuck_parts


def best_first(candidates: Sequence[Candidate[_T]]) -> list[Candidate[_T]]:
    """Of those that work for nearly as long as any does, by rank and then as they were given."""
    enough_s = _AS_GOOD * max((each.worth_s for each in candidates), default=0)
    ranked = sorted(candidates, key=lambda each: (-min(each.worth_s, enough_s), each.rank))
    return ranked[:_MOST_CONSIDERED]


def choice_told(what: str, chosen: Candidate[_T], others: Sequence[Candidate[_T]]) -> str:
    names = (each.name + " (stuck)" * (each.stuck_parts > chosen.stuck_parts) for each in others)
    return f"the {what} is read from {chosen.name}, and not from {' or '.join(names)}"


def covered_s(times_s: Floats) -> float:
    """For how long there is a fresh reading, however often they come."""
    steps_s = (np.diff(times_s[batch.start : batch.stop + 1]) for batch in batches(len(times_s)))
    return STALE_S + sum(float(np.abs(each).clip(max=STALE_S).sum()) for each in steps_s)


def is_stuck(times_s: Floats, values: Values) -> bool:
    """Whether it gives one value throughout, or for minutes on end in much of the log."""
    if len(values) < _FEWEST_TO_JUDGE:
        return False
    sample = slice(None, None, 1 + len(values) // _MOST_TO_JUDGE)
    times_s, values = times_s[sample], values[sample]
    changes = values[1:] != values[:-1]
    firsts_s, lasts_s = times_s[np.append(True, changes)], times_s[np.append(changes, True)]
    held_s = np.abs(lasts_s - firsts_s)
    frozen_s = held_s[held_s >= _FROZEN_S].sum()
    return bool(not changes.any() or frozen_s > _FROZEN_SHARE * np.ptp(times_s))
