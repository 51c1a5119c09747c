"""Gusts, and patches of shifted wind: a few waves, which travel down the course with the wind."""

import math
from collections.abc import Iterable

import numpy as np

from racesim.arrays import Floats
from racesim.physics.geometry import Vector
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.scenario.settings import WindSettings

GUST_WAVES, PATCH_WAVES = 6, 4
WAVES_SHAPE = (GUST_WAVES + PATCH_WAVES, 4)
"""A row is a wave's height, its cycles a metre across and up the course, and its phase."""

_GUST_WAVELENGTHS_M = (190.0, 620.0)  # a gust is half of a wave
_PATCH_WAVELENGTHS_M = (350.0, 1000.0)
_WIDEST_SLANT_DEG = 60.0  # of a wave's crest, from square across the course
_LIGHTEST_SHARE = 0.2

LANES = 16
"""A count that the processor's vectors divide, so that it works on several at once."""

LOOKS_AHEAD_S = (10.0, 25.0, 45.0)
"""How far to windward a sailor looks, in the time that the wind takes to come that far."""
LOOKS_ASIDE = (-0.7, 0.0, 0.7)
"""And how far to the right of that, as a share of the distance."""


def draw_waves(wind: WindSettings, rngs: Iterable[np.random.Generator]) -> Floats:
    """As `[race, wave]`."""
    draws = np.array([rng.random(3 * (GUST_WAVES + PATCH_WAVES)) for rng in rngs])
    gusts = _waves(draws[:, : 3 * GUST_WAVES], wind.gust_share, _GUST_WAVELENGTHS_M)
    patches = _waves(draws[:, 3 * GUST_WAVES :], wind.patch_deg, _PATCH_WAVELENGTHS_M)
    return np.concatenate([gusts, patches], axis=1)


def _waves(draws: Floats, spread: float, lengths_m: tuple[float, float]) -> Floats:
    # One from each band of lengths, so that no race has only long waves or only short.
    bands, slants, phases = np.hsplit(draws, 3)
    count = bands.shape[1]
    length_m = lengths_m[0] * (lengths_m[1] / lengths_m[0]) ** ((np.arange(count) + bands) / count)
    slant_rad = math.radians(_WIDEST_SLANT_DEG) * (2 * slants - 1)
    heights = np.full(bands.shape, spread * math.sqrt(2 / count))
    cycles_per_m = (np.sin(slant_rad) / length_m, np.cos(slant_rad) / length_m)
    return np.stack([heights, *cycles_per_m, phases], axis=-1).round(9)


@inlined_kernel
def gust_and_patch(waves: Floats, place_m: Vector, blown_m: float) -> tuple[float, float]:
    """The wind's speed there over its mean, and how far it is turned, in degrees clockwise.

    `blown_m` is how far the air has come down the course since the race began.
    """
    share, turned_deg = 1.0, 0.0
    for n in range(GUST_WAVES + PATCH_WAVES):
        cycles = waves[n, 1] * place_m.x + waves[n, 2] * (place_m.y + blown_m) + waves[n, 3]
        if n < GUST_WAVES:
            share += waves[n, 0] * _wave(cycles)
        else:
            turned_deg += waves[n, 0] * _wave(cycles)
    return max(share, _LIGHTEST_SHARE), turned_deg


@inlined_kernel
def gusts_and_patches(waves: Floats, places_m: Floats, blown_m: float, found: Floats) -> None:
    """The same for `LANES` places at once. Each array is a pair of rows."""
    for lane in range(LANES):
        place_m = Vector(places_m[0, lane], places_m[1, lane])
        found[0, lane], found[1, lane] = gust_and_patch(waves, place_m, blown_m)


@inlined_kernel
def _wave(cycles: float) -> float:
    """Two parabolas, which are within 6% of a sine and several times quicker."""
    from_middle = cycles - np.floor(cycles) - 0.5
    return float(from_middle * (16.0 * abs(from_middle) - 8.0))


@kernel
def gust_map(waves: Floats, across_m: Floats, up_m: Floats, blown_m: float) -> Floats:
    """The wind's speed over its mean, on a grid, as `[across, up]`."""
    shares = np.empty((len(across_m), len(up_m)))
    for i, x_m in enumerate(across_m):
        for j, y_m in enumerate(up_m):
            shares[i, j] = gust_and_patch(waves, Vector(x_m, y_m), blown_m)[0]
    return shares
