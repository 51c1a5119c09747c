"""A course as compiled code reads it: a table with a row for each leg, of which 0 is the start."""

from typing import Any, NamedTuple, Protocol, get_type_hints

import numpy as np
from numpy.typing import NDArray

from racesim.physics.geometry import Vector, between, moved, seen_from
from racesim.physics.kernel import inlined_kernel
from racesim.physics.terms import LegKind


class LegRow(Protocol):
    """A leg ends at a mark, a gate or a line. Each has a frame of its own, whose y is its `axis`.

    A mark's axis points beyond it, where a boat has half rounded it. Any other's is square to it.
    A boat starts along the axis, and passes a gate or finishes against it.
    """

    kind: int
    """A `LegKind`."""
    ends_at_a_mark: bool
    """Or at a gate."""
    x_m: float
    y_m: float
    """Of the mark, or of the middle of the gate or line."""
    axis_x: float
    axis_y: float
    axis_deg: float
    half_line_m: float
    """0 for a mark."""
    side: float
    """1 if the mark is left to starboard, and −1 if to port. 0 for a line, or for a gate at
    which either way round is as short."""
    committee_side: float
    """At a line, 1 if the committee boat is on the right in its frame, and −1 if on the left."""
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


class Rounding(NamedTuple):
    mark_m: Vector
    side: float
    """As a leg's."""


@inlined_kernel
def is_a_gate(leg: LegRow) -> bool:
    return leg.ends_at_a_mark and leg.half_line_m > 0.0


@inlined_kernel
def nearer_mark(leg: LegRow, place_m: Vector) -> Rounding:
    """The leg's own mark, or the nearer end of its gate or line."""
    if leg.half_line_m == 0.0:
        return Rounding(end_of(leg), leg.side)
    right = 1.0 if in_frame_of(leg, place_m).x > 0.0 else -1.0
    side = right if leg.kind == LegKind.START else -right
    return Rounding(along_the_line(leg, right * leg.half_line_m), side)
