"""The laylines to whatever each boat is zigzagging towards, allowing for the current."""

from collections.abc import Iterator

from racesim.controller.frame import Layline
from racesim.controller.moment import Moment, bearing_deg, marks_of, moved_m, points_of
from racesim.engine.course import Leg, Point
from racesim.physics.terms import Seat
from racesim.scenario.settings import BoatSettings

_STRETCHES_LENGTHS = (6, 8, 12, 16, 24)  # of a layline that bends


def laylines(moment: Moment) -> list[Layline]:
    goals = dict.fromkeys((moment.leg_of(seat), moment.race.scenario.boat[seat]) for seat in Seat)
    each = (_to_the_end_of(leg, boat, moment) for leg, boat in goals if leg.kind != "reach")
    return list(dict.fromkeys(layline for of_a_boat in each for layline in of_a_boat))


def _to_the_end_of(leg: Leg, boat: BoatSettings, moment: Moment) -> Iterator[Layline]:
    """On each tack, to each mark or end. Port tack comes from the left, upwind or down."""
    berths_m = {mark.position_m: mark.berth_m for mark in marks_of(leg.ends_at)}
    across = moved_m((0, 0), moment.wind_deg + 90, 1)
    ends_m = sorted(points_of(leg.ends_at), key=lambda it: it[0] * across[0] + it[1] * across[1])
    bends = moment.has_a_current and moment.race.conditions.gradient_per_m
    for side, outermost_m in ((-1, ends_m[-1]), (1, ends_m[0])):
        for end_m in ends_m:
            track_deg = _track_deg(leg, boat, side, end_m, moment)
            points_m = [moved_m(end_m, track_deg - 90, berths_m.get(end_m, 0.0))]
            for lengths in _STRETCHES_LENGTHS if bends else ():
                back_m = -lengths * boat.length_m
                midway_m = moved_m(points_m[-1], track_deg, back_m / 2)
                track_deg = _track_deg(leg, boat, side, midway_m, moment)
                points_m.append(moved_m(points_m[-1], track_deg, back_m))
            yield Layline(tuple(points_m), track_deg, is_outermost=end_m == outermost_m)


def _track_deg(leg: Leg, boat: BoatSettings, side: int, place_m: Point, moment: Moment) -> float:
    """At her best angle, in the mean wind. `side` is 1 on port tack."""
    wind_deg, wind_mps = moment.sailing_wind(place_m[0])
    heading_deg = wind_deg + side * (boat.run_deg if leg.kind == "run" else boat.beat_deg)
    if not moment.has_a_current:
        return heading_deg
    speed_mps = boat.best_speeds_mps(wind_mps)[leg.kind == "run"]
    return bearing_deg(moved_m(moment.current_mps(place_m[0]), heading_deg, speed_mps))
