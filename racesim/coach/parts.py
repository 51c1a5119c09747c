"""A full race's luck and decisions, split by its start, each leg and each rounding."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from msgspec import Struct

from racesim.arrays import Floats
from racesim.coach.legs import leg_name
from racesim.engine.race import Race
from racesim.replay.wording import mark_names


class Part(Struct, frozen=True):
    name: str
    until_s: float
    chance: float
    """A's, at its end."""
    wind: float
    a: float
    b: float
    """How luck, A's orders and B's orders changed that."""


def parts_of(race: Race, chance: Floats, by_a: Floats, by_b: Floats) -> Iterator[Part]:
    """`by_a` and `by_b` are what each boat gave away in each step."""
    for (name, first), (_, last) in pairwise([*_beginnings(race), ("", len(chance) - 1)]):
        if last > first:
            a, b = 0 - float(by_a[first:last].sum()), float(by_b[first:last].sum())
            luck = float(chance[last] - chance[first]) - a - b
            yield Part(name, float(race.track.time_s[last]), float(chance[last]), luck, a, b)


def _beginnings(race: Race) -> Iterator[tuple[str, int]]:
    """They follow the leader. A rounding lasts for as long as either boat is in its zone."""
    boats = race.track.boats
    leg, is_in_a_zone = np.maximum.accumulate(boats["leg"].max(1)), boats["was_in_zone"].any(1)
    yield "start", 0
    marks, row = ["", *mark_names(race.course)], 0
    for number in range(1, leg[-1] + 1):
        turned = int(leg.searchsorted(number))
        if number > 1:
            clear = np.flatnonzero(~is_in_a_zone)
            before, after = clear[clear < turned], clear[clear >= turned]
            yield marks[number - 1], max(int(before.max(initial=0)) + 1, row)
            turned = int(after.min(initial=len(leg) - 1))
        row = max(turned, row)
        yield leg_name(race.scenario, number), row
