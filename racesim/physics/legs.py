"""A course as compiled code reads it: a table with a row for each leg, of which 0 is the start."""

from typing import Any, Protocol, get_type_hints

import numpy as np
from numpy.typing import NDArray

from racesim.physics.geometry import Vector, between, moved, seen_from
from racesim.physics.kernel import inlined_kernel


class LegRow(Protocol):
    """A leg ends at a mark or a line. Each has a frame of its own, whose y is its `axis`.

    A mark's axis points beyond it, where a boat has half rounded it. A line's axis is square to
    it: a boat starts along the axis, and finishes against it.
    """

    kind: int
    """A `LegKind`."""
    ends_at_a_mark: bool
    x_m: float
    y_m: float
    """Of the mark, or of the middle of the line."""
    axis_x: float
    axis_y: float
    axis_deg: float
    half_line_m: float
    """0 for a mark."""
    side: float
    """1 if the mark is left to starboard, and −1 if to port. At a line, that of the mark before."""
    counts_as_windward: bool
    """Whether the mark is counted in a boat's `windward_roundings`, or her `leeward_roundings`."""
    windward_roundings: int
    leeward_roundings: int
    """Those that a boat has made by the beginning of this leg."""


LEG_ROW = np.dtype(list(get_type_hints(LegRow).items()), align=True)
Legs = NDArray[Any]


@inlined_kernel
def row_of(leg: int, legs: Legs) -> LegRow:
    """Or the nearest that there is, since compiled code checks no bounds."""
    row: LegRow = legs[min(max(leg, 0), len(legs) - 1)]
    return row


@inlined_kernel
def is_the_last(leg: int, legs: Legs) -> bool:
    return leg == len(legs) - 1


@inlined_kernel
def end_of(leg: LegRow) -> Vector:
    return Vector(leg.x_m, leg.y_m)


@inlined_kernel
def axis_of(leg: LegRow) -> Vector:
    return Vector(leg.axis_x, leg.axis_y)


@inlined_kernel
def in_frame_of(leg: LegRow, place_m: Vector) -> Vector:
    """How far that place is to the right of the leg's end, and along its axis."""
    return seen_from(between(end_of(leg), place_m), axis_of(leg))


@inlined_kernel
def along_the_line(leg: LegRow, right_m: float) -> Vector:
    """The place that is so far to the right of its middle."""
    return moved(end_of(leg), Vector(leg.axis_y, -leg.axis_x), right_m)
