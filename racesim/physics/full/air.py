"""The air that a boat sails in: the wind where she is, less what the other boat takes of it."""

from typing import NamedTuple

from racesim.arrays import Floats
from racesim.physics.conditions import Conditions, current_mps, sailing_wind
from racesim.physics.full.constants import SailingSpec
from racesim.physics.full.state import FullBoatState, current_at, position_of
from racesim.physics.geometry import (
    Vector,
    clamped,
    direction,
    length,
    moved,
    scaled,
    seen_from,
    wrapped_deg,
)
from racesim.physics.gusts import gust_and_patch
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.sailing import Shadow, cone_depth, shadow_factor
from racesim.physics.steering import side_of

# The backwind is an oval, on the windward quarter of a boat that is beating. In her lengths:
_BACKWIND_CENTRE, _BACKWIND_REACH = Vector(0.8, -1.2), Vector(1.0, 1.7)
_BACKWIND_DEPTH = 0.4  # of the cone's
_BACKWIND_FADES_DEG = (50.0, 70.0)


class Weather(NamedTuple):
    """One race's."""

    waves: Floats
    conditions: Conditions


@inlined_kernel
def feel_the_wind(
    boat: FullBoatState, weather: Weather, wind_deg: float, time_s: float, spec: SailingSpec
) -> None:
    """`wind_deg` is the whole course's. She keeps her angle to her own wind as that shifts."""
    blown_m = spec.mean_wind_mps * time_s
    share, turned_deg = gust_and_patch(weather.waves, position_of(boat), blown_m)
    angle_deg = boat.heading_deg - boat.wind_deg
    boat.current_x_mps, boat.current_y_mps = current_mps(weather.conditions, boat.x_m)
    boat.wind_deg, boat.wind_speed_mps = sailing_wind(
        wrapped_deg(wind_deg + turned_deg), share * spec.mean_wind_mps, current_at(boat)
    )
    boat.heading_deg = wrapped_deg(boat.wind_deg + angle_deg)


@inlined_kernel
def bad_air(offset_m: Vector, caster: FullBoatState, length_m: float, shadow: Shadow) -> float:
    """The share of her speed that a boat loses at `offset_m` from one that is `length_m` long."""
    if shadow.cone_m > 0.0 and length(offset_m) > 1.1 * shadow.cone_m + 3 * length_m:
        return 0.0
    ahead = direction(caster.heading_deg)
    true_mps = scaled(direction(caster.wind_deg), caster.wind_speed_mps)
    apparent_mps = moved(true_mps, ahead, caster.speed_mps)
    windward = scaled(apparent_mps, 1.0 / max(length(apparent_mps), 1e-9))
    left = shadow_factor(offset_m, windward, shadow)
    backwind = _backwind(scaled(seen_from(offset_m, ahead), 1.0 / length_m), caster)
    return 1.0 - left * (1.0 - _BACKWIND_DEPTH * cone_depth(shadow) * backwind)


@kernel
def _backwind(place_lengths: Vector, caster: FullBoatState) -> float:
    """From 1 at its heart to 0 at its edge. The place is to starboard of her, and ahead."""
    to_windward = -side_of(caster.tack) * place_lengths.x
    across = (to_windward - _BACKWIND_CENTRE.x) / _BACKWIND_REACH.x
    along = (place_lengths.y - _BACKWIND_CENTRE.y) / _BACKWIND_REACH.y
    full_deg, gone_deg = _BACKWIND_FADES_DEG
    angle_deg = abs(wrapped_deg(caster.heading_deg - caster.wind_deg))
    beating = clamped((gone_deg - angle_deg) / (gone_deg - full_deg), 0.0, 1.0)
    return beating * (1.0 - caster.eased) * max(1.0 - across**2 - along**2, 0.0)
