"""What a boat lost on the way, in metres to windward."""

import numpy as np
from msgspec import Struct

from racesim.arrays import Floats
from racesim.engine.race import Race
from racesim.physics.beat.batch import distances_to_go_m
from racesim.physics.beat.constants import PENALTY_LENGTHS, BeatConstants, BoatSpec
from racesim.physics.geometry import Vector, direction
from racesim.physics.kernel import kernel, packed
from racesim.physics.performance import Shadow, performances_of
from racesim.physics.sailing import shadow_factor, shadow_falls_from
from racesim.physics.state import Boats
from racesim.physics.terms import HelmState, Seat


class Metres(Struct, frozen=True):
    tacks_m: float
    bad_air_m: float
    overstanding_m: float
    penalties_m: float


def metres_lost(race: Race, seat: Seat) -> Metres:
    performance, settings = performances_of(race.scenario)[seat], race.scenario.boat[seat]
    vmg_mps = BoatSpec.of(performance, settings).vmg_mps
    steps_s = np.diff(race.track.time_s)
    boats = race.track.boats[:-1]
    wind_deg = np.array(race.track.wind_deg[:-1])
    boat = boats[:, seat]
    clear_air = _shares_of_wind(boats, int(seat), wind_deg, performance.shadow)
    made_good_mps = boat["speed_mps"] * np.cos(np.radians(boat["heading_deg"] - wind_deg))
    overstood_m = 0.0
    if race.scenario.course:
        # Left to the helm, she falls short to windward only if she has borne away for the mark.
        free = (
            (boat["helm"] == HelmState.ON_COURSE) & ~boat["tacking"] & (boat["penalty_left_s"] == 0)
        )
        short_m = (clear_air * vmg_mps - made_good_mps) * steps_s
        overstood_m = float(short_m[free].sum()) + _overstood_at_the_end_m(race, seat)
    return Metres(
        tacks_m=race.tacks[seat] * performance.tack_loss_m,
        bad_air_m=float((1 - clear_air) @ steps_s) * vmg_mps,
        overstanding_m=max(round(overstood_m, 3), 0.0),
        penalties_m=race.penalties[seat] * PENALTY_LENGTHS * settings.length_m,
    )


def _overstood_at_the_end_m(race: Race, seat: Seat) -> float:
    """What she had yet to pay when the race ended with her beyond a layline."""
    beat = BeatConstants.of(race.scenario)
    boats, wind_deg = race.track.boats[-1:].copy(), np.array(race.track.wind_deg[-1:])
    boats["penalty_left_s"] = 0.0
    to_mark_m = np.subtract(beat.finish.mark_m, (boats["x_m"][0, seat], boats["y_m"][0, seat]))
    to_windward_m = max(to_mark_m @ direction(wind_deg[0]) - beat.finish.ring_m, 0.0)
    return float(distances_to_go_m(boats, wind_deg, packed(beat))[0, seat] - to_windward_m)


@kernel
def _shares_of_wind(boats: Boats, seat: int, wind_deg: Floats, shadow: Shadow) -> Floats:
    shares = np.empty(len(boats))
    for row in range(len(boats)):
        me, her = boats[row, seat], boats[row, 1 - seat]
        offset_m = Vector(me.x_m - her.x_m, me.y_m - her.y_m)
        windward = shadow_falls_from(direction(wind_deg[row]), her.tack, shadow)
        shares[row] = shadow_factor(offset_m, windward, shadow)
    return shares
