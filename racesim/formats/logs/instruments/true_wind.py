"""The true wind by one vane: as it is stated, or from its angle and the boat's own motion."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from racesim.formats.logs.instruments.choosing import Candidate, covered_s
from racesim.formats.logs.instruments.gauges import WIND_SPEED_FOR, Gauge, Places, Source
from racesim.formats.logs.instruments.panel import Panel, Workings
from racesim.formats.logs.wind_log import Values

_UNDER_WAY_KN = 2.0


@dataclass(eq=False)
class Wind:
    vane: Source
    places: Places
    directions_deg: Values
    speeds_kn: Values
    workings: Workings

    @property
    def gauge(self) -> Gauge:
        return self.vane.feed.gauge

    def drop(self, unusable: NDArray[np.bool_], why: str) -> None:
        if count := np.count_nonzero(unusable):
            self.workings.notes.skip(why, count)
            self.places = self.places[~unusable]
            self.directions_deg = self.directions_deg[~unusable]
            self.speeds_kn = self.speeds_kn[~unusable]


def wind_by(candidate: Candidate[Source], panel: Panel) -> Candidate[Wind]:
    vane, workings = candidate.source, Workings()
    workings.use(vane)
    speeds_kn, cups_are_stuck = _speeds_kn(vane, panel, workings)
    # Its directions are from the bow, until the heading is added.
    wind = Wind(vane, vane.places, vane.values, speeds_kn, workings)
    wind.drop(wind.places < panel.timeline.places[0], f"readings of {vane.name} before any time")
    # Loggers write 0 for both when the masthead is silent.
    wind.drop((wind.directions_deg == 0) & (wind.speeds_kn == 0), "readings of no wind at all")
    if wind.gauge is Gauge.APPARENT_WIND_ANGLE:
        _take_away_her_own_motion(wind, panel)
    if wind.gauge is not Gauge.WIND_DIRECTION:
        wind.directions_deg = wind.directions_deg + _headings_deg(wind.places, panel, workings)
        wind.drop(np.isnan(wind.directions_deg), f"readings of {vane.name} without a heading")
    return Candidate(
        wind,
        vane.name,
        (vane.feed.rank, list(WIND_SPEED_FOR).index(wind.gauge)),
        covered_s(panel.timeline.at(wind.places)),
        candidate.stuck_parts + cups_are_stuck,
    )


def _speeds_kn(vane: Source, panel: Panel, workings: Workings) -> tuple[Values, int]:
    """From the vane's own message or device, if that gives any; and whether they are stuck."""
    gauge = WIND_SPEED_FOR[vane.feed.gauge]
    on_its_device = [each for each in panel.sources[gauge] if each.source.device == vane.device]
    if not on_its_device:
        return panel.read(gauge, vane.places, workings), 0
    cups = max(on_its_device, key=lambda each: each.source.feed.label == vane.feed.label)
    workings.use(cups.source)
    return panel.latest(cups.source, vane.places), cups.stuck_parts


def _take_away_her_own_motion(wind: Wind, panel: Panel) -> None:
    angles_rad = np.radians(wind.directions_deg)
    ahead_kn = wind.speeds_kn * np.cos(angles_rad) - _boat_speeds_kn(wind, panel)
    abeam_kn = wind.speeds_kn * np.sin(angles_rad)
    wind.directions_deg = np.degrees(np.arctan2(abeam_kn, ahead_kn))
    wind.speeds_kn = np.hypot(abeam_kn, ahead_kn)
    wind.drop(np.isnan(ahead_kn), f"readings of {wind.vane.name} without wind and boat speeds")
    wind.workings.notes.assumed.add("true wind is worked out from apparent wind, with no leeway")


def _boat_speeds_kn(wind: Wind, panel: Panel) -> Values:
    speeds_kn = panel.read(Gauge.BOAT_SPEED, wind.places, wind.workings)
    ground_kn = panel.read(Gauge.GROUND_SPEED, wind.places, by_gps := Workings())
    is_fouled = (speeds_kn == 0) & (ground_kn > _UNDER_WAY_KN)
    if (gaps := (np.isnan(speeds_kn) | is_fouled) & ~np.isnan(ground_kn)).any():
        speeds_kn[gaps] = ground_kn[gaps]
        wind.workings.sources += by_gps.sources
        wind.workings.notes += by_gps.notes
        wind.workings.notes.assumed.add(
            "speed over the ground stands in where boat speed is missing"
        )
    return speeds_kn


def _headings_deg(places: Places, panel: Panel, workings: Workings) -> Values:
    compasses, courses = panel.sources[Gauge.HEADING], panel.sources[Gauge.COURSE]
    # A speed log that has no compass may fill its headings with zeros.
    has_a_compass = any(each.source.values.any() or not each.stuck_parts for each in compasses)
    if has_a_compass or not courses:
        return panel.read(Gauge.HEADING, places, workings)
    workings.notes.assumed.add("course over the ground stands in where the heading is missing")
    return panel.read(Gauge.COURSE, places, workings)
