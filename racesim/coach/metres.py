"""What a boat lost on the way, in metres to windward."""

import numpy as np
from msgspec import Struct

from racesim.engine.race import Race
from racesim.physics.geometry import Vector, direction
from racesim.physics.kernel import kernel
from racesim.physics.match.model import PENALTY_LENGTHS, Yacht
from racesim.physics.model import Boats, Floats, Model, Shadow
from racesim.physics.sailing import shadow_factor, shadow_falls_from
from racesim.physics.terms import Helm, Seat


class Metres(Struct, frozen=True):
    tacks_m: float
    bad_air_m: float
    overstanding_m: float
    penalties_m: float


def metres_lost(race: Race, seat: Seat) -> Metres:
    design, settings = Model.of(race.scenario).designs[seat], race.scenario.boat[seat]
    vmg_mps = Yacht.of(design, settings).vmg_mps
    steps_s = np.diff(race.track.time_s)
    boats = race.track.boats[:-1]
    wind_deg = np.array(race.track.wind_deg[:-1])
    boat = boats[:, seat]
    clear_air = _shares_of_wind(boats, int(seat), wind_deg, design.shadow)
    made_good_mps = boat["speed_mps"] * np.cos(np.radians(boat["heading_deg"] - wind_deg))
    # Left to the helm, she falls short to windward only if she has borne away for the mark.
    reaching = (boat["helm"] == Helm.ON_COURSE) & ~boat["tacking"] & (boat["penalty_left_s"] == 0)
    reaching &= race.scenario.course is not None
    overstood_m = float(((clear_air * vmg_mps - made_good_mps) * steps_s)[reaching].sum())
    return Metres(
        tacks_m=race.tacks[seat] * design.tack_loss_m,
        bad_air_m=float((1 - clear_air) @ steps_s) * vmg_mps,
        overstanding_m=max(round(overstood_m, 3), 0.0),
        penalties_m=race.penalties[seat] * PENALTY_LENGTHS * settings.length_m,
    )


@kernel
def _shares_of_wind(boats: Boats, seat: int, wind_deg: Floats, shadow: Shadow) -> Floats:
    shares = np.empty(len(boats))
    for row in range(len(boats)):
        me, her = boats[row, seat], boats[row, 1 - seat]
        offset_m = Vector(me.x_m - her.x_m, me.y_m - her.y_m)
        windward = shadow_falls_from(direction(wind_deg[row]), her.tack, shadow)
        shares[row] = shadow_factor(offset_m, windward, shadow)
    return shares
