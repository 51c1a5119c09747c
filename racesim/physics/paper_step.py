"""The step of the paper's game, over a batch. `boats[race, seat]` is changed in place.

A step is `obey` for each seat, then `sail`. It comes in parts because the paper's B sees A's
new tack before deciding.
"""

from racesim.arrays import Floats, Integers
from racesim.physics.geometry import Vector, direction
from racesim.physics.kernel import kernel
from racesim.physics.performance import Performance, Performances
from racesim.physics.sailing import close_hauled_deg, gives_way, shadow_falls_from, speed_mps
from racesim.physics.state import Boats, BoatState
from racesim.physics.terms import Action


@kernel
def obey(boats: Boats, seat: int, actions: Integers, wind_deg: Floats, both: Performances) -> None:
    """Carry out one seat's orders. A tack is instant, and its cost is booked on the margin."""
    for race in range(len(boats)):
        if actions[race] == Action.TACK:
            boat = boats[race, seat]
            boat.tack = 1 - boat.tack
            boat.tacks += 1
            _trim_both(boats[race, 0], boats[race, 1], wind_deg[race], both)


@kernel
def sail(boats: Boats, duration_s: float, next_wind_deg: Floats, both: Performances) -> None:
    """Sail on for `duration_s`, then trim to the wind that blows by then."""
    for race in range(len(boats)):
        a, b = boats[race, 0], boats[race, 1]
        finish = direction(a.heading_deg)
        _move(a, finish, duration_s)
        _move(b, _course_on(b.tack, finish, a.tack), duration_s)
        _trim_both(a, b, next_wind_deg[race], both)


def margin_m(boats: Boats, both: Performances) -> Floats:
    """A's lead as the race is scored: the lead along y, less what each has paid for tacks."""
    a, b = (
        boats["y_m"][..., seat] - own.tack_loss_m * boats["tacks"][..., seat]
        for seat, own in enumerate(both)
    )
    lead_m: Floats = a - b
    return lead_m


@kernel
def _course_on(tack: int, known: Vector, known_tack: int) -> Vector:
    """The two tacks lie at right angles, which spares a sine and a cosine."""
    turns_right = tack - known_tack
    return Vector(turns_right * known.y, -turns_right * known.x) if turns_right else known


@kernel
def _move(boat: BoatState, finish: Vector, duration_s: float) -> None:
    boat.x_m += finish.x * boat.speed_mps * duration_s
    boat.y_m += finish.y * boat.speed_mps * duration_s


@kernel
def _trim_both(a: BoatState, b: BoatState, wind_deg: float, both: Performances) -> None:
    windward = direction(wind_deg)
    _trim(a, b, wind_deg, windward, both[0])
    _trim(b, a, wind_deg, windward, both[1])


@kernel
def _trim(
    boat: BoatState, other: BoatState, wind_deg: float, windward: Vector, own: Performance
) -> None:
    offset_m = Vector(boat.x_m - other.x_m, boat.y_m - other.y_m)
    boat.heading_deg = close_hauled_deg(wind_deg, boat.tack)
    boat.gives_way = gives_way(boat.tack, other.tack, own.port_rule)
    falls_from = shadow_falls_from(windward, other.tack, own.shadow)
    boat.speed_mps = speed_mps(own, offset_m, falls_from, boat.gives_way)
