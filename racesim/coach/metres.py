"""What a boat lost on the way, in metres to windward."""

import numpy as np
from msgspec import Struct

from racesim.engine.kind import RaceKind, kind_of
from racesim.engine.race import Race
from racesim.physics.terms import HelmState, Seat


class Metres(Struct, frozen=True):
    tacks_m: float
    bad_air_m: float
    overstanding_m: float
    penalties_m: float


def metres_lost(race: Race, seat: Seat) -> Metres:
    kind, track, settings = kind_of(race.scenario), race.track, race.scenario.boat[seat]
    vmg_mps = settings.speed_mps * np.cos(np.radians(settings.beat_deg)).item()
    steps_s, boat = np.diff(track.time_s), track.boats[:-1, seat]
    bad_air = kind.resume(track.boats, track.wind_deg).bad_air(seat)[:-1]
    # Left to the helm, she falls short to windward only if she has borne away for a mark.
    free = (boat["helm"] == HelmState.ON_COURSE) & ~boat["tacking"] & (boat["penalty_left_s"] == 0)
    off_wind_rad = np.radians(boat["heading_deg"] - track.wind_deg[:-1])
    short_m = ((1 - bad_air) * vmg_mps - boat["speed_mps"] * np.cos(off_wind_rad)) * steps_s
    owed_m = _overstood_at_the_end_m(kind, race, seat)
    overstood_m = 0.0 if owed_m is None else float(short_m[free].sum()) + owed_m
    return Metres(
        tacks_m=race.tacks[seat] * settings.tack_loss_m,
        bad_air_m=float(bad_air @ steps_s) * vmg_mps,
        overstanding_m=max(0.0, round(overstood_m, 3)),
        penalties_m=race.penalties[seat] * kind.penalty_lengths * settings.length_m,
    )


def _overstood_at_the_end_m(kind: RaceKind, race: Race, seat: Seat) -> float | None:
    """What she had yet to pay if the race ended with her past a layline. None with no finish."""
    end = kind.resume(race.track.boats[-1:], race.track.wind_deg[-1:])
    end.boats["penalty_left_s"] = 0.0
    if (to_go_m := end.to_go_m()) is None:
        return None
    mark, boat, wind_rad = kind.course.marks[-1], end.boats[0, seat], np.radians(end.wind_deg[0])
    x_m, y_m = np.subtract(mark.position_m, (boat["x_m"], boat["y_m"]))
    to_windward_m = x_m * np.sin(wind_rad) + y_m * np.cos(wind_rad) - mark.ring_m
    return float(to_go_m[0, seat] - max(to_windward_m, 0.0))
