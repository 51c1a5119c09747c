"""What a helm asks of a boat, in any race that has one."""

import math
from typing import NamedTuple

from racesim.physics.geometry import clamped
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.terms import Action, HelmState, Tack

ROOM_S = 3.0
"""The time that a boat must be given to start keeping clear."""


class Order(NamedTuple):
    """One race's entry in `Orders`."""

    action: int
    angle_deg: float


class Trim(NamedTuple):
    angle_deg: float
    """Off the wind, on her own tack, so never negative."""
    sheet: float
    """The share of her drive that she keeps: 1 unless the sails are eased."""


class Steering(NamedTuple):
    trim: Trim
    helm: HelmState
    pressed: bool
    """She has right of way, yet cannot hold her course without contact."""
    cornered: bool
    """The helm sees no way to keep clear."""


@inlined_kernel
def is_by_hand(order: Order) -> bool:
    """A person's tiller gives an angle with any order."""
    steers = order.action in (Action.LUFF.value, Action.BEAR_AWAY.value, Action.STEER.value)
    return steers or not math.isnan(order.angle_deg)


@inlined_kernel
def steered_deg(order: Order, now_deg: float, highest_deg: float, lowest_deg: float) -> float:
    """The angle to the wind that an order by hand asks for."""
    if not math.isnan(order.angle_deg):
        return clamped(order.angle_deg, highest_deg, lowest_deg)
    if order.action == Action.STEER:
        return now_deg
    return highest_deg if order.action == Action.LUFF else lowest_deg


@kernel
def side_of(tack: int) -> float:
    """+1 for port tack, which heads to the right of the wind, and −1 for starboard."""
    return 1.0 if tack == Tack.PORT else -1.0


@kernel
def way_of_escape(wanted: Trim, escape: Trim) -> HelmState:
    if escape.angle_deg != wanted.angle_deg:
        return HelmState.DUCKING if escape.angle_deg > wanted.angle_deg else HelmState.LUFFING
    return HelmState.SLOWING if escape.sheet < 1.0 else HelmState.ON_COURSE
