"""Which races a tournament holds, and how they are numbered."""

from itertools import combinations
from typing import NamedTuple, Self

# Pair k sails `seed + k × this`, so tournaments with nearby seeds share no wind.
SEED_STRIDE = 10**9
MOST_PAIRS = 1_000_000


class Numbering(NamedTuple):
    """Of one pairing's races. It is stored, so no later pairing can change it."""

    first_race: int
    stride: int
    """From one pair's first race to the next pair's."""

    def number(self, pair: int, swapped: int) -> int:
        return self.first_race + pair * self.stride + swapped


class Heat(NamedTuple):
    """Some pairs of one pairing, which a worker sails together."""

    pairing: int
    skippers: tuple[int, int]
    pairs: range
    seeds: range

    @property
    def seatings(self) -> tuple[tuple[int, int], tuple[int, int]]:
        return self.skippers, (self.skippers[1], self.skippers[0])


class Schedule(NamedTuple):
    seed: int
    pairings: list[tuple[int, int]]
    numberings: list[Numbering]

    @classmethod
    def round_robin(cls, skippers: int, seed: int) -> Self:
        """Its pairings take turns, so that their races are numbered from 1 with no gaps."""
        pairings = list(combinations(range(skippers), 2))
        stride = 2 * len(pairings)
        return cls(seed, pairings, [Numbering(first, stride) for first in range(1, stride, 2)])

    def heat(self, pairing: int, pairs: range) -> Heat:
        first, stop = (self.seed + pair * SEED_STRIDE for pair in (pairs.start, pairs.stop))
        return Heat(pairing, self.pairings[pairing], pairs, range(first, stop, SEED_STRIDE))
