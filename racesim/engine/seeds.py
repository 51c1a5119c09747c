"""A race's random streams: one for the wind and one for each skipper, all from its seed alone."""

import hashlib
import secrets
from numbers import Integral

import numpy as np
from numpy.typing import NDArray

from racesim.arrays import Floats, Integers
from racesim.errors import InputError
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.scenario.settings import Opening, Scenario

LARGEST_SEED = 2**63 - 1


def stream(seed: int, purpose: str) -> np.random.Generator:
    """The hash is one-way, so a generator does not lead to the seed or to the other streams."""
    return np.random.default_rng(_hashed(seed, purpose))


def skippers_stream(seed: int, seat: Seat) -> np.random.Generator:
    return stream(seed, f"skipper {SEAT_NAMES[seat]}")


def dice_keys(seed: int) -> list[int]:
    return [_hashed(seed, f"dice {name}") % 2**64 for name in SEAT_NAMES]


def dice(keys: NDArray[np.uint64], steps: Integers) -> Floats:
    """A draw from 0 to 1 for each key and step, by the SplitMix64 hash: no state to keep."""
    mixed = keys + steps.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    return (mixed >> np.uint64(11)) / 2.0**53


def opening_of(scenario: Scenario, seed: int) -> Opening:
    openings = scenario.possible_openings
    return openings[_hashed(seed, "opening") % len(openings)]


def checked_seed(seed: int | None) -> int:
    """The seed given, or else a new one that is short enough to type."""
    if seed is None:
        return secrets.randbelow(1_000_000)
    if not isinstance(seed, Integral) or not 0 <= seed <= LARGEST_SEED:
        raise InputError(f"the seed must be a whole number from 0 to {LARGEST_SEED}, not {seed!r}")
    return int(seed)


def _hashed(seed: int, purpose: str) -> int:
    return int.from_bytes(hashlib.sha256(f"racesim/{seed}/{purpose}".encode()).digest()[:16])
