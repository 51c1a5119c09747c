"""From files to the one race in them: its trails on a chart with the wind up, and its route."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from racesim.arrays import Floats
from racesim.errors import InputError
from racesim.formats.logs.wind_log import DAY_S
from racesim.formats.tracks.chart import Chart
from racesim.formats.tracks.fixes import Fixes
from racesim.formats.units import KNOT_MPS
from racesim.scenario.real import MOST_LEGS
from racesim.tracks import roundings, wind
from racesim.tracks.loading import Clock, load_boats
from racesim.tracks.route import Route, races_in, route_from
from racesim.tracks.trails import Trail, trail_of

GunSource = Literal["given", "timer", "guess"]

_LONGEST_RACE_S = 6 * 3600
_GUN_BEFORE_A_TRACK_S, _AFTER_THE_OTHER_S = 300, 3600
_FAR_APART_M = 3000.0
_LEAST_SAILING_S = 60
# The share of the distance sailed, by slow and by fast boats. A road's is about 0.06 by chance,
# and a tacking duel can come near that.
_MOST_HEAD_TO_WIND = (0.055, 0.03)
_BICYCLE_MPS, _LEAST_GAIN_DOWNWIND, _FASTEST_MPS = (4.9, 10.0), 1.17, 30.0
_FIRST_HOUR_S, _ENOUGH_TO_TELL_S = 3600, 600


class Known(NamedTuple):
    """What the user says, in place of a guess."""

    gun: str | None = None
    finish: str | None = None
    wind_from_deg: float | None = None
    marks: Sequence[tuple[float, float]] = ()
    clock_ahead_h: float | None = None
    polar: Path | None = None
    length_m: float | None = None
    boats: Sequence[str] = ()


class Found(NamedTuple):
    fixes: list[Fixes]
    clock: Clock
    clock_s: Floats
    """The time of each row."""
    chart: Chart
    trails: list[Trail]
    route: Route
    gun_is_from: GunSource

    @property
    def gun(self) -> str:
        return self.clock.shown(self.clock_s[self.route.gun], with_date=True)


def find_race(files: Sequence[Path], known: Known) -> Found:
    boats, chart = load_boats(files, known.clock_ahead_h, known.boats, known.gun)
    clock = Clock.of(boats)
    last_s = min(max(boat.times_s[-1] for boat in boats), clock.last_s + _AFTER_THE_OTHER_S)
    clock_s = np.arange(math.floor(clock.first_s) - _GUN_BEFORE_A_TRACK_S, last_s + 1.0)
    trails = [trail_of(boat, chart, clock_s) for boat in boats]
    _require_together(trails, boats)

    def row_of(text: str, option: str) -> float:
        return clock.read(text, option, _GUN_BEFORE_A_TRACK_S) - float(clock_s[0])

    guns_s = next((boat.guns_s for boat in boats if boat.guns_s), [])
    timed = [round(it - clock_s[0]) for it in guns_s if clock.first_s <= it <= clock.last_s]
    source: GunSource
    if known.gun:
        gun, source = round(row_of(known.gun, "--gun")), "given"
    elif len(timed) == 1:
        gun, source = timed[0], "timer"
    else:
        gun, source = _the_only_gun(trails, known, clock, clock_s[0]), "guess"
    finish = row_of(known.finish, "--finish") if known.finish else None
    if min(finish or np.inf, clock.last_s - clock_s[0]) < gun + _LEAST_SAILING_S:
        raise InputError("there is under a minute from the gun to the finish, or the tracks' end")

    trails = [trail[: gun + _LONGEST_RACE_S] for trail in trails]
    racing = slice(gun, gun + _FIRST_HOUR_S)
    for _ in range(2):  # the second time, by the race alone
        up_deg = _wind_deg([trail[racing] for trail in trails], known)
        turned, chart = [trail.turned(up_deg) for trail in trails], chart._replace(up_deg=up_deg)
        route = route_from(gun, turned, _given_roundings(known, chart, turned, gun), finish)
        racing = slice(gun, max(route.racing.stop, gun + _LEAST_SAILING_S))
    _require_sailing([it[gun : max(racing.stop, gun + _ENOUGH_TO_TELL_S)] for it in turned], known)
    if min(route.finish) < gun + _LEAST_SAILING_S / 2:
        raise InputError("the boats make no headway after the gun; is --gun right?")
    if len(route.roundings) >= MOST_LEGS:
        raise InputError(f"the race seems to have over {MOST_LEGS} legs; end it with --finish TIME")
    return Found(boats, clock, clock_s[: len(trails[0])], chart, turned, route, source)


def _require_together(trails: Sequence[Trail], boats: Sequence[Fixes]) -> None:
    both = np.all([trail.is_known for trail in trails], axis=0)
    if both.sum() < _LEAST_SAILING_S:
        raise InputError(
            "the tracks have under a minute in which fixes are 20 s apart or closer;"
            " set the device to record every second"
        )
    apart_m = np.abs(trails[0].place_m - trails[-1].place_m)[both]
    if (nearest_m := np.quantile(apart_m, 0.02)) > _FAR_APART_M:
        raise InputError(
            f"{boats[0].name} and {boats[1].name} lie far apart, by {nearest_m / 1000:,.0f} km or"
            " more, so they are not of one race. Check the files, or import one alone"
        )
    if len(trails) > 1 and apart_m.max() < 0.01:
        raise InputError("the two tracks are the same; to review one boat alone, give it once")


def _wind_deg(trails: Sequence[Trail], known: Known) -> float:
    if min(trail.is_sailing.sum() for trail in trails) < _LEAST_SAILING_S / 2:
        raise InputError("a boat hardly moves, so there is no race here; is --gun right?")
    return wind.rough_bearing_deg(trails) if known.wind_from_deg is None else known.wind_from_deg


def _the_only_gun(trails: Sequence[Trail], known: Known, clock: Clock, first_s: float) -> int:
    up_deg = _wind_deg(trails, known)
    turned = [trail.turned(up_deg) for trail in trails]
    routes = races_in(turned, first_s % DAY_S)
    if len(routes) == 1:
        return routes[0].gun
    _require_sailing(turned, known)
    if not routes:
        raise InputError(
            f"no race is found from {clock.span()}: the boats never set off on a beat together."
            " If there is one, give its start with --gun HH:MM:SS"
        )
    times = "; ".join(
        f"{clock.shown(first_s + it.gun)} to {clock.shown(first_s + min(it.finish))}"
        for it in routes[:12]
    )
    raise InputError(
        f"the tracks hold {len(routes)} races, from about {times}."
        f" Choose one with its start, as in --gun {clock.shown(first_s + routes[0].gun)}"
    )


def _require_sailing(trails: Sequence[Trail], known: Known) -> None:
    """A road goes into the wind as readily as any other way, and is no faster with it."""
    velocities = wind.sailing_velocities_mps(trails)
    speed_mps = np.median(np.abs(velocities))
    if speed_mps > _FASTEST_MPS:
        raise InputError(
            f"at {speed_mps / KNOT_MPS:,.0f} knots this is no boat; are its times right?"
        )
    if known.wind_from_deg is not None:
        return
    up, down = (np.abs(velocities[way * velocities.real > 0]).tolist() or [0] for way in (1, -1))
    up_mps, down_mps = np.median(up), np.median(down)
    is_the_same_each_way = _BICYCLE_MPS[0] < up_mps < _BICYCLE_MPS[1]
    is_the_same_each_way &= down_mps < _LEAST_GAIN_DOWNWIND * up_mps
    most_head_to_wind = _MOST_HEAD_TO_WIND[bool(speed_mps > _BICYCLE_MPS[0])]
    if is_the_same_each_way or wind.share_head_to_wind(trails) > most_head_to_wind:
        raise InputError(
            f"this does not look like sailing: at {speed_mps / KNOT_MPS:.0f} knots it goes alike in"
            " every direction, as a bicycle or a motor boat does. If it is a race, give"
            " --wind-from DEG and --gun HH:MM:SS"
        )


def _given_roundings(
    known: Known, chart: Chart, trails: Sequence[Trail], gun: int
) -> list[roundings.Rows] | None:
    if not known.marks:
        return None
    found = []
    for latitude_deg, longitude_deg in known.marks:
        mark_m = complex(chart.places_m(latitude_deg, longitude_deg))
        if not (rounded := roundings.passes(mark_m, trails, gun)):
            raise InputError(
                f"the boats do not both round --mark {latitude_deg:g},{longitude_deg:g};"
                " is the latitude first? For a gate, give a point between its marks"
            )
        found += rounded
    return roundings.in_order(found)
