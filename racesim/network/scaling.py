"""Turning measures into features of about unit size."""

from racesim.arrays import Singles
from racesim.physics.kernel import inlined_kernel, kernel


@inlined_kernel
def squashed(value: float, scale: float) -> float:
    """From −2 to 2, and 1 at `scale`. At two scales, a measure is plain both near and far."""
    return 2.0 * value / (scale + abs(value))


@kernel
def put(row: Singles, at: int, values: tuple[float, ...]) -> int:
    """Returns the place after them."""
    for value in values:
        row[at] = value
        at += 1
    return at
