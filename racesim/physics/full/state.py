"""What a boat's state gains in the full race."""

from typing import Protocol

import numpy as np

from racesim.arrays import Floats, Integers
from racesim.physics.geometry import Vector
from racesim.physics.kernel import kernel
from racesim.physics.legs import Legs, row_of
from racesim.physics.races import TOUCHES
from racesim.physics.state import Boats, BoatState, dtype_of

MOST_LEGS = 20


class FullBoatState(BoatState, Protocol):
    """`tacking` covers a gybe too, and `penalty_left_s` is what is left of a penalty turn."""

    gybes: int
    # Her air and water. The wind is that which she sails in, so the current is taken from it.
    wind_deg: float
    wind_speed_mps: float
    current_x_mps: float
    current_y_mps: float
    bad_air: float
    """The share of her speed that the other boat's sails take."""
    # Her helm.
    last_order: int
    left_alone_s: float
    """Since her last order that was not to hold."""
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
    is_entering: bool
    """She has crossed the line to enter, and has yet to clear it."""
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
    mark_room_leg: int
    """The leg at whose end she has it."""
    was_in_zone: bool
    is_wide: bool
    """She is steered further from the mark than her proper course, which forgoes her mark-room."""
    touching_mark: bool
    incident_s: float
    """While it runs, her helm's contact with a boat or a mark is part of a foul already called."""


FULL_BOAT_STATE = dtype_of(FullBoatState)
SCORESHEET = np.dtype([("legs_began_s", float, (2, MOST_LEGS + 1)), *TOUCHES.descr])
"""The times are after the gun, as `[seat, leg]`."""


@kernel
def count_roundings(boats: Boats, courses: Legs) -> None:
    """Give each race's boats those that their legs imply."""
    for n in range(len(boats)):
        for boat in (boats[n, 0], boats[n, 1]):
            leg = row_of(boat.leg, courses[n])
            boat.windward_roundings = leg.windward_roundings
            boat.leeward_roundings = leg.leeward_roundings


@kernel
def fill_in(
    boats: Boats,
    courses: Legs,
    races: Integers,
    wind_deg: Floats,
    wind_speed_mps: Floats,
    current_mps: tuple[Floats, Floats],
) -> None:
    """A guess at what a skipper is not shown: both have one wind, and neither has sailed back."""
    count_roundings(boats, courses)
    for n, race in enumerate(races):
        for boat in (boats[n, 0], boats[n, 1]):
            boat.wind_deg, boat.wind_speed_mps = wind_deg[race], wind_speed_mps[race]
            boat.current_x_mps, boat.current_y_mps = current_mps[0][race], current_mps[1][race]


@kernel
def current_at(boat: FullBoatState) -> Vector:
    return Vector(boat.current_x_mps, boat.current_y_mps)


@kernel
def position_of(boat: BoatState) -> Vector:
    return Vector(boat.x_m, boat.y_m)
