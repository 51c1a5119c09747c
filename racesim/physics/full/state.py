"""What a boat's state gains in the full race."""

from typing import Protocol

import numpy as np

from racesim.arrays import Floats
from racesim.physics.geometry import Vector
from racesim.physics.kernel import kernel
from racesim.physics.legs import Legs, row_of
from racesim.physics.state import Boats, BoatState, dtype_of

MOST_LEGS = 20


class FullBoatState(BoatState, Protocol):
    """`tacking` covers a gybe too, and `penalty_left_s` is what is left of a penalty turn."""

    gybes: int
    # Her air.
    wind_deg: float
    wind_speed_mps: float
    bad_air: float
    """The share of her speed that the other boat's sails take."""
    # Her helm.
    last_order: int
    trim_deg: float
    """The angle to the wind that she is steering for."""
    turn_way: float
    """In a tack, a gybe or a penalty turn: 1 clockwise and −1 the other way. Else 0."""
    turn_to_deg: float
    """The angle to the wind at which that turn ends, positive on port."""
    to_line_s: float
    """Until she has started: the time that she needs to do so."""
    # Her progress.
    leg: int
    """Her row in the course's table: 0 until she starts."""
    leg_began_s: float
    """After the gun."""
    has_entered: bool
    over_early: bool
    was_recalled: bool
    has_finished: bool
    # Each of these goes down again if she sails back, as a string laid along her track would.
    windward_roundings: int
    leeward_roundings: int
    finish_crossings: int
    # The umpire's.
    penalties_owed: int
    has_mark_room: bool
    was_in_zone: bool
    is_wide: bool
    """She is steered further from the mark than her proper course, which forgoes her mark-room."""
    touching_mark: bool


FULL_BOAT_STATE = dtype_of(FullBoatState)
SCORESHEET = np.dtype([("legs_began_s", float, (2, MOST_LEGS + 1))])
"""After the gun, as `[seat, leg]`."""


@kernel
def count_roundings(boats: Boats, courses: Legs) -> None:
    """Give each race's boats those that their legs imply."""
    for n in range(len(boats)):
        for boat in (boats[n, 0], boats[n, 1]):
            leg = row_of(boat.leg, courses[n])
            boat.windward_roundings = leg.windward_roundings
            boat.leeward_roundings = leg.leeward_roundings


@kernel
def fill_in(boats: Boats, courses: Legs, wind_deg: Floats, wind_speed_mps: Floats) -> None:
    """A guess at what a skipper is not shown: both have one wind, and neither has sailed back."""
    count_roundings(boats, courses)
    for n in range(len(boats)):
        for boat in (boats[n, 0], boats[n, 1]):
            boat.wind_deg, boat.wind_speed_mps = wind_deg[n], wind_speed_mps[n]


@kernel
def position_of(boat: BoatState) -> Vector:
    return Vector(boat.x_m, boat.y_m)
