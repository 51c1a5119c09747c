"""What can be measured of a full race: the start and each leg, and what each boat lost on them."""

import numpy as np
from msgspec import Struct

from racesim.arrays import Floats
from racesim.coach.metres import Metres
from racesim.engine.kind import kind_of
from racesim.engine.race import Race
from racesim.physics.terms import HelmState, Seat
from racesim.replay.wording import gun_s, numbered
from racesim.scenario.settings import BoatSettings, Scenario

_LEAST_AIR = 0.1


class Sailed(Struct, frozen=True):
    """One boat's leg, as far as she sailed it."""

    time_s: float | None
    """None if she did not complete it. For the start, it is how late she was."""
    tacks: int
    gybes: int
    bad_air_s: float
    """The time that it cost her."""
    penalties: int
    """Those that she was given."""


class Gains(Struct, frozen=True):
    """A's over B, in seconds, by cause. They add up to the leg's `gain_s`."""

    speed_s: float
    shifts_s: float
    manoeuvres_s: float
    bad_air_s: float
    overstanding_s: float
    unexplained_s: float


class Leg(Struct, frozen=True, omit_defaults=True):
    name: str
    lead_s: float | None
    """A's, at its end. None unless both got there; but at the finish, it is the race's margin."""
    gain_s: float | None
    """By how much that lead grew."""
    a: Sailed
    b: Sailed
    gains: Gains | None = None
    """Only in a real race."""


def legs_of(race: Race) -> list[Leg]:
    """The start, if there was a prestart, and each leg that either boat began."""
    last, result = len(kind_of(race.scenario).leg_ends) - 1, race.result
    ends_s, legs = [_ends_s(race, seat) for seat in Seat], []
    before_s: float | None = 0.0
    for leg in range(not gun_s(race.scenario), int(race.track.boats["leg"].max()) + 1):
        a_s, b_s = (each.get(leg) for each in ends_s)
        lead_s = None if a_s is None or b_s is None else b_s - a_s
        if leg == last and result.ending == "finish":
            lead_s = result.margin_s
        gain_s = None if lead_s is None or before_s is None else lead_s - before_s
        a, b = (_sailed(race, seat, leg, ends_s[seat]) for seat in Seat)
        legs.append(Leg(leg_name(race.scenario, leg), lead_s, gain_s, a, b))
        before_s = lead_s
    return legs


def leg_name(scenario: Scenario, leg: int) -> str:
    return numbered(kind_of(scenario).leg_kinds)[leg]


def _ends_s(race: Race, seat: Seat) -> dict[int, float]:
    """By leg, when she completed it, after the gun."""
    result = race.result
    if not (result.starts_s and result.roundings_s) or (start_s := result.starts_s[seat]) is None:
        return {}
    finished_s = race.track.time_s[race.track.boats["has_finished"][:, seat]]
    finish_s = (finished_s[:1] - gun_s(race.scenario)).tolist()
    return dict(enumerate([start_s, *result.roundings_s[seat], *finish_s]))


def _sailed(race: Race, seat: Seat, leg: int, ends_s: dict[int, float]) -> Sailed:
    boat = race.track.boats[:, seat]
    is_on_it = boat["leg"] == leg
    tacks, gybes, penalties = (
        int(np.diff(boat[count], prepend=0)[is_on_it].sum())
        for count in ("tacks", "gybes", "penalties")
    )
    time_s = ends_s[leg] - ends_s.get(leg - 1, 0.0) if leg in ends_s else None
    bad_air_s = float(boat["bad_air"] @ (_racing_steps_s(race) * is_on_it))
    return Sailed(time_s, tacks, gybes, bad_air_s, penalties)


def metres_lost_on_the_legs(race: Race, seat: Seat) -> Metres:
    """Up and down the wind, from her start. A turn before it, or a cancelled penalty, is free."""
    boat, settings = race.track.boats[:, seat], race.scenario.boat[seat]
    is_a_beat, steps_s = boat["leg"] % 2 == 1, _racing_steps_s(race) * (boat["leg"] > 0)
    best_deg = np.where(is_a_beat, settings.beat_deg, settings.run_deg)
    # Left to the helm, she reaches only to get back to a mark.
    is_free = (boat["helm"] == HelmState.ON_COURSE) & (boat["turn_way"] == 0) & ~boat["was_in_zone"]
    reach_deg = boat["trim_deg"].clip(settings.beat_deg, settings.run_deg)
    steered_deg = np.where(is_free & (is_a_beat == (reach_deg < 90)), reach_deg, best_deg)

    def made_good_m(angle_deg: Floats) -> Floats:
        """In each step, had she sailed at that angle in the air that she had."""
        faster = _speed_shares(settings, angle_deg) / _speed_shares(settings, steered_deg)
        return np.asarray(boat["speed_mps"] * faster * abs(np.cos(np.radians(angle_deg))) * steps_s)

    best_m = made_good_m(best_deg)
    turns = np.count_nonzero(np.diff(np.sign(boat["penalty_left_s"])) < 0)
    penalty_m = kind_of(race.scenario).penalty_lengths * settings.length_m
    tacks = int(np.diff(boat["tacks"], prepend=0)[boat["leg"] > 0].sum())
    return Metres(
        tacks_m=tacks * settings.tack_loss_m,
        bad_air_m=float(best_m @ (boat["bad_air"] / np.maximum(1 - boat["bad_air"], _LEAST_AIR))),
        overstanding_m=float((best_m - made_good_m(steered_deg)).clip(min=0).sum()),
        penalties_m=float((turns + boat["penalties_owed"][-1]) * penalty_m),
    )


def _speed_shares(boat: BoatSettings, angles_deg: Floats) -> Floats:
    """Of her close-hauled speed."""
    points = dict(zip(np.linspace(boat.beat_deg, 180, len(boat.polar)), boat.polar, strict=True))
    points[boat.run_deg] = boat.run_share
    return np.asarray(np.interp(angles_deg, *np.transpose(sorted(points.items()))))


def _racing_steps_s(race: Race) -> Floats:
    """How long each row lasted after the gun."""
    time_s = race.track.time_s.clip(min=gun_s(race.scenario))
    return np.diff(time_s, append=time_s[-1])
