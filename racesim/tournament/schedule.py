"""Which races a tournament holds, and how they are numbered."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

# Pair k sails `seed + k × this`, so tournaments with nearby seeds share no wind.
SEED_STRIDE = 10**9
MOST_PAIRS = 1_000_000


@dataclass(frozen=True)
class Schedule:
    """Races are numbered from 1: by pair, then by pairing, then as named before swapped."""

    skippers: int
    seed: int

    @cached_property
    def pairings(self) -> list[tuple[int, int]]:
        return list(combinations(range(self.skippers), 2))

    @property
    def races_a_wind(self) -> int:
        return 2 * len(self.pairings)

    def seeds(self, pairs: range) -> range:
        first, stop = (self.seed + pair * SEED_STRIDE for pair in (pairs.start, pairs.stop))
        return range(first, stop, SEED_STRIDE)

    def number(self, pair: int, pairing: int, swapped: int) -> int:
        return 1 + pair * self.races_a_wind + 2 * pairing + swapped

    def race(self, number: int) -> tuple[int, tuple[int, int]]:
        """Its seed, and the skippers in seats A and B."""
        pair, rest = divmod(number - 1, self.races_a_wind)
        first, second = self.pairings[rest // 2]
        return self.seed + pair * SEED_STRIDE, (second, first) if rest % 2 else (first, second)
