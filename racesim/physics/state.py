"""A boat's state: all that changes as she sails."""

from functools import cache
from typing import Any, Protocol, get_type_hints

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
    eased: float
    """The share of her speed that the helm gives up to keep clear."""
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


@cache
def dtype_of(state: type) -> np.dtype[Any]:
    """An extension's own fields go first. Else numba would pass its records off as the base's."""
    fields, shared = get_type_hints(state), get_type_hints(BoatState)
    return np.dtype(sorted(fields.items(), key=lambda field: field[0] in shared), align=True)


BOAT_STATE = dtype_of(BoatState)

Boats = NDArray[Any]
"""Boats' states, with the seat as the last axis."""
