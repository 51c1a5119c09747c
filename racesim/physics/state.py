"""A boat's state: all that changes as she sails."""

from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray


class BoatState(Protocol):
    """One record of a `Boats` array, as a kernel sees it."""

    x_m: float
    y_m: float
    heading_deg: float
    speed_mps: float
    tack: int
    tacks: int
    gives_way: bool
    # The paper's tacks are instant and it has no umpire, so its boats leave the rest at zero.
    tacking: bool
    tack_left_s: float
    penalty_left_s: float
    penalties: int
    helm: int
    """What the `HelmState` is doing."""
    eased: float
    """The share of her speed that it gives up to keep clear."""
    touching: bool
    rule: int
    """The `Rule` by which she gives way."""
    refusal: int
    """The `Rule` for which a tack was dropped in this step."""
    foul: int
    """The `Rule` for which she was penalised in this step."""
    # The umpire's memory.
    room_s: float
    """For how much longer she is owed room, under `room_rule`."""
    room_rule: int
    answerable_s: float
    """For how much longer she answers for having been steered by hand."""
    excused_s: float
    """For how much longer trouble belongs to an incident that she has paid for."""


BOAT_STATE = np.dtype(list(BoatState.__annotations__.items()), align=True)

Boats = NDArray[Any]
"""`BOAT_STATE` records, with the seat as the last axis."""
