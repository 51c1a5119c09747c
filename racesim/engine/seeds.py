"""A race's random streams: one for the wind and one for each skipper, all from its seed alone."""

import hashlib
import secrets
from numbers import Integral

import numpy as np

from racesim.errors import InputError
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.scenario.settings import Opening, Scenario

LARGEST_SEED = 2**63 - 1


def stream(seed: int, purpose: str) -> np.random.Generator:
    """The hash is one-way, so a generator does not lead to the seed or to the other streams."""
    return np.random.default_rng(_hashed(seed, purpose))


def skippers_stream(seed: int, seat: Seat) -> np.random.Generator:
    return stream(seed, f"skipper {SEAT_NAMES[seat]}")


def key_of(seed: int, purpose: str) -> int:
    """For the draws that compiled code makes."""
    return _hashed(seed, purpose) % 2**64


def share_of(seed: int, purpose: str) -> float:
    """One draw, from 0 to 1."""
    return key_of(seed, purpose) / 2**64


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
