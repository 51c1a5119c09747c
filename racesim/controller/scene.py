"""The frame of a moment, as anyone would see it: the boats, their sails, and the guide lines."""

import cmath
import math

import numpy as np

from racesim.angles import wrapped_deg
from racesim.controller import captions, instruments
from racesim.controller.frame import (
    BoatFrame,
    Frame,
    Ladder,
    OverlapLine,
    Trim,
    Units,
    Zone,
)
from racesim.controller.laylines import laylines
from racesim.controller.moment import Moment, marks_of, moved_m, points_of
from racesim.engine.course import Mark, Point
from racesim.physics.full.constants import ZONE_LENGTHS
from racesim.physics.terms import Seat, Tack
from racesim.replay.wording import shown_names

_SPINNAKER_FILLS_DEG = (95.0, 120.0)
_HOISTED_S = (1.0, 5.0)  # after the rounding
_DROPPED_LENGTHS = (1.2, 3.0)  # before the next mark
_NEAR_THE_FINISH_LENGTHS = 8.0
_OVERLAP_MATTERS_LENGTHS = 4.0  # between the boats
_NEAR_THE_OVERLAP_LENGTHS = 1.5  # between a bow and the line


def frame_of(moment: Moment, units: Units, followed: Seat) -> Frame:
    leader, standing = captions.standing(moment, units)
    return Frame(
        time_s=float(moment.time_s),
        to_gun_s=moment.to_gun_s,
        units=units,
        course=moment.course,
        boats=[boat_frame(moment, seat, units) for seat in Seat],
        boat_length_m=moment.boat_length_m,
        wind_deg=moment.wind_deg,
        followed=followed,
        zones=_zones(moment),
        laylines=laylines(moment) if moment.legs else [],
        overlap=_overlap_line(moment) if moment.course.has_legs else None,
        leader=leader,
        standing=standing,
        stage=captions.stage(moment, units),
        banners=captions.calls(moment),
        pins=captions.pins(moment),
    )


def boat_frame(moment: Moment, seat: Seat, units: Units) -> BoatFrame:
    boat, settings = moment.boats[seat], moment.race.scenario.boat[seat]
    speed_mps = boat["speed_mps"]
    return BoatFrame(
        seat=seat,
        skipper=shown_names(moment.race.skippers)[seat],
        colour=moment.kind.boat_colour_names[seat],
        ink=moment.kind.boat_colours[seat],
        length_m=settings.length_m,
        beam_m=settings.beam_m,
        position_m=moment.positions_m[seat],
        heading_deg=moment.headings_deg[seat],
        tack=Tack(boat["tack"]),
        trim=_trim(moment, seat),
        legs=moment.legs_in_play(seat),
        goal=captions.goal(moment, seat, units) if moment.legs else "",
        flags=captions.flags(moment, seat),
        notes=captions.notes_on(moment, seat),
        speed=units.speed(abs(speed_mps)) + " astern" * bool(speed_mps < 0),
        tally=captions.tally(moment, seat),
        readings=instruments.readings(moment, seat, units),
        dial=instruments.dial(moment, seat, units),
        ladder=_ladder(moment, seat) if moment.legs else Ladder(),
    )


def _trim(moment: Moment, seat: Seat) -> Trim:
    off_wind_deg = moment.off_wind_deg(seat)
    angle_deg, beat_deg = abs(off_wind_deg), moment.race.scenario.boat[seat].beat_deg
    eased = float(moment.course.has_legs and moment.boats["eased"][seat])
    pinching = 1 - ramp(angle_deg, (0.45 * beat_deg, 0.8 * beat_deg))
    # With the wind astern, a sail that is let out still draws.
    luffing = max(pinching, eased * (1 - ramp(angle_deg, (90.0, 130.0))))
    return Trim(off_wind_deg, luffing, eased, _spinnaker_hoisted(moment, seat, angle_deg))


def _spinnaker_hoisted(moment: Moment, seat: Seat, off_wind_deg: float) -> float:
    boat = moment.boats[seat]
    leg = moment.leg_of(seat) if moment.legs else None
    if not leg or leg.kind not in ("reach", "run") or boat["penalty_left_s"]:
        return 0.0
    shares = [
        ramp(off_wind_deg, _SPINNAKER_FILLS_DEG),
        ramp(-moment.to_gun_s - boat["leg_began_s"], _HOISTED_S),
    ]
    if marks_of(leg.ends_at):
        shares.append(ramp(moment.to_go_m(seat) / moment.boat_length_m, _DROPPED_LENGTHS))
    return min(shares)


def ramp(value: float, limits: tuple[float, float]) -> float:
    """0 at the first limit and 1 at the second, and level beyond them."""
    return float(min(max((value - limits[0]) / (limits[1] - limits[0]), 0.0), 1.0))


def _ladder(moment: Moment, seat: Seat) -> Ladder:
    """Its rungs lie square to the wind, so they show a line's bias; or square to a reach."""
    kind, end = moment.leg_of(seat)
    up_deg = moment.sailing_wind(end.middle_m[0])[0] + 180 * (kind == "run")
    if kind == "reach":
        from_m = moment.legs[moment.leg_numbers[seat] - 1].ends_at.middle_m
        up_deg = math.degrees(math.atan2(*np.subtract(end.middle_m, from_m)))
    finishes_short_m = end.ring_m if isinstance(end, Mark) and not end.berth_m else 0.0
    return Ladder(moved_m(end.middle_m, up_deg, -finishes_short_m), up_deg, counts_down=True)


def _zones(moment: Moment) -> list[Zone]:
    if not moment.course.has_legs:
        return [Zone(mark.position_m, mark.ring_m, 0) for mark in moment.course.marks]
    ends = (leg.ends_at for seat in Seat for leg in moment.legs_in_play(seat))
    marks = dict.fromkeys(mark for end in ends for mark in marks_of(end))
    zones = [Zone(it.position_m, it.ring_m, int(np.sign(it.berth_m))) for it in marks]
    if _is_finishing(moment):
        finish = moment.legs[-1].ends_at
        zones += [Zone(it, ZONE_LENGTHS * moment.boat_length_m, 0) for it in points_of(finish)]
    for seat in Seat:
        if zones and moment.boats["has_mark_room"][seat]:
            place_m = moment.positions_m[seat]
            min(zones, key=lambda zone: math.dist(zone.centre_m, place_m)).holder = seat
    return zones


def _is_finishing(moment: Moment) -> bool:
    """Whether a boat is near enough for mark-room at its ends to matter."""
    lasts = (seat for seat in Seat if moment.leg_numbers[seat] == len(moment.legs) - 1)
    near_m = _NEAR_THE_FINISH_LENGTHS * moment.boat_length_m
    return moment.kind.knows_the_line and any(moment.to_go_m(seat) < near_m for seat in lasts)


def _overlap_line(moment: Moment) -> OverlapLine | None:
    """While one boat is about to gain or lose an overlap that the rules would heed."""
    a, b = moment.boats
    is_downwind = min(abs(moment.off_wind_deg(seat)) for seat in Seat) > 90
    is_heeded = is_downwind or a["tack"] == b["tack"]
    go_one_way = abs(wrapped_deg(moment.headings_deg[0] - moment.headings_deg[1])) < 90
    if not (is_heeded and go_one_way) or moment.lengths_apart > _OVERLAP_MATTERS_LENGTHS:
        return None
    bows_m = [_bow_from_the_stern_m(moment, seat) for seat in Seat]
    past_m, abeam_m = bows_m[leader := min(Seat, key=bows_m.__getitem__)]
    are_parting = bows_m[1 - leader][0] < 0  # so that each is astern of the other
    if are_parting or abs(past_m) > _NEAR_THE_OVERLAP_LENGTHS * moment.boat_length_m:
        return None
    heading_deg, length_m = moment.headings_deg[leader], moment.race.scenario.boat[leader].length_m
    stern_m = moved_m(moment.positions_m[leader], heading_deg, -length_m / 2)
    left_m, right_m = min(abeam_m, 0) - length_m, max(abeam_m, 0) + length_m
    first_m, last_m = (moved_m(stern_m, heading_deg + 90, by_m) for by_m in (left_m, right_m))
    return OverlapLine((first_m, last_m), is_overlapped=past_m >= 0)


def _bow_from_the_stern_m(moment: Moment, seat: Seat) -> Point:
    """How far the other boat reaches past this one's stern, and how far to starboard it is."""
    own, other = moment.race.scenario.boat[seat], moment.race.scenario.boat[1 - seat]
    own_rad, other_rad = (math.radians(moment.headings_deg[it]) for it in (seat, 1 - seat))
    x_m, y_m = np.subtract(moment.positions_m[1 - seat], moment.positions_m[seat])
    offset_m = complex(y_m, x_m) * cmath.rect(1, -own_rad)
    # The umpire takes a hull for a keel with round ends.
    keel_m = max(other.length_m - other.beam_m, 0) * abs(math.cos(other_rad - own_rad))
    return offset_m.real + (keel_m + other.beam_m + own.length_m) / 2, offset_m.imag
