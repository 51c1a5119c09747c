"""What a helm asks of a boat, in any race that has one."""

from typing import NamedTuple

from racesim.physics.kernel import kernel
from racesim.physics.terms import HelmState, Tack

ROOM_S = 3.0
"""The time that a boat must be given to start keeping clear."""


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


@kernel
def side_of(tack: int) -> float:
    """+1 for port tack, which heads to the right of the wind, and −1 for starboard."""
    return 1.0 if tack == Tack.PORT else -1.0


@kernel
def way_of_escape(wanted: Trim, escape: Trim) -> HelmState:
    if escape.angle_deg != wanted.angle_deg:
        return HelmState.DUCKING if escape.angle_deg > wanted.angle_deg else HelmState.LUFFING
    return HelmState.SLOWING if escape.sheet < 1.0 else HelmState.ON_COURSE
