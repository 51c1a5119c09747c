"""A boat's state: all that changes as she sails."""

from functools import cache
from typing import Annotated, Any, Protocol, get_type_hints

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from racesim.physics.terms import HelmState, Rule, TackName

# With each type goes what a replay may hold in its place: a range, or a type of its own.
Angle = Annotated[float, Meta(ge=-180, le=180)]
Metres = Annotated[float, Meta(ge=-1e9, le=1e9)]
Seconds = Annotated[float, Meta(ge=0, le=1e6)]
Count = Annotated[int, Meta(ge=0, le=1_000_000)]
Share = Annotated[float, Meta(ge=0, le=1)]
_Rule = Annotated[int, Rule]


class BoatState(Protocol):
    """One record of a `Boats` array, as a kernel sees it. Each field is a column of a replay."""

    x_m: Metres
    y_m: Metres
    heading_deg: Angle
    speed_mps: Annotated[float, Meta(ge=0, le=1000)]
    tack: Annotated[int, TackName]
    tacks: Count
    gives_way: bool
    # The paper's tacks are instant and it has no umpire, so its boats leave the rest at zero.
    tacking: bool
    tack_left_s: Seconds
    penalty_left_s: Seconds
    penalties: Count
    helm: Annotated[int, HelmState]
    eased: Share
    """The share of her speed that the helm gives up to keep clear."""
    touching: bool
    rule: _Rule
    """The `Rule` by which she gives way."""
    refusal: _Rule
    """The `Rule` for which a tack was dropped in this step."""
    foul: _Rule
    """The `Rule` for which she was penalised in this step."""
    # The umpire's memory.
    room_s: Seconds
    """For how much longer she is owed room, under `room_rule`."""
    room_rule: _Rule
    answerable_s: Seconds
    """For how much longer she answers for having been steered by hand."""
    excused_s: Seconds
    """For how much longer trouble belongs to an incident that she has paid for."""


@cache
def dtype_of(state: type) -> np.dtype[Any]:
    """An extension's own fields go first. Else numba would pass its records off as the base's."""
    fields, shared = get_type_hints(state), get_type_hints(BoatState)
    return np.dtype(sorted(fields.items(), key=lambda field: field[0] in shared), align=True)


BOAT_STATE = dtype_of(BoatState)

Boats = NDArray[Any]
"""Boats' states, with the seat as the last axis."""
