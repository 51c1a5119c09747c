"""The start report: where each boat was at the gun, and where and when she crossed the line."""

from typing import Literal

import numpy as np
from msgspec import Struct

from racesim.engine.course import as_place
from racesim.engine.kind import kind_of
from racesim.engine.race import Race
from racesim.physics.terms import Seat
from racesim.tracks.stand_in import places_of

End = Literal["pin", "middle", "committee boat"]

_ENDS: tuple[End, ...] = ("pin", "middle", "committee boat")
_SQUARE_LENGTHS = 0.5  # an end that is no further to windward than this is not favoured


class BoatAtTheGun(Struct, frozen=True):
    behind_m: float
    """From the foremost part of her to the line; negative if she was over it."""
    speed_mps: float
    speed_share: float
    """Of her close-hauled speed in the mean wind."""
    late_s: float | None
    end: End | None
    """The third of the line in which she crossed it. These two are None if she never did."""


class StartReport(Struct, frozen=True):
    favoured_end: End | None
    bias_m: float
    """How much further to windward that end was, at the gun."""
    a: BoatAtTheGun
    b: BoatAtTheGun


def start_report(race: Race) -> StartReport | None:
    """None if there was no gun, or the line is not known."""
    kind = kind_of(race.scenario)
    if not (kind.knows_the_start_line and 0 < kind.gun_s < race.duration_s):
        return None
    pin_m, committee_m = map(as_place, race.course.lines[0].ends_m)
    row, line_m = int(race.track.time_s.searchsorted(kind.gun_s)), committee_m - pin_m
    wind = np.exp(1j * np.radians(race.track.boats["wind_deg"][row])).mean()
    bias_m = float((line_m * abs(wind) / wind).real)
    is_square = abs(bias_m) < _SQUARE_LENGTHS * race.scenario.boat.a.length_m
    a, b = (_at_the_gun(race, seat, row, pin_m, line_m) for seat in Seat)
    return StartReport(None if is_square else _ENDS[2 * (bias_m > 0)], round(abs(bias_m), 1), a, b)


def _at_the_gun(race: Race, seat: Seat, row: int, pin_m: complex, line_m: complex) -> BoatAtTheGun:
    boat, settings = race.track.boats[:, seat], race.scenario.boat[seat]
    # The real part is the share of the way from the pin, and the imaginary the distance behind.
    from_the_pin = (places_of(boat) - pin_m) / line_m
    across = abs(np.sin(np.radians(boat["heading_deg"][row]) - np.angle(line_m)))
    bow_m = (settings.beam_m + across * max(settings.length_m - settings.beam_m, 0)) / 2
    behind_m = float(from_the_pin[row].imag * abs(line_m) - bow_m)
    late_s, end = (race.result.starts_s or (None, None))[seat], None
    if late_s is not None:
        end = _ENDS[int(np.clip(3 * from_the_pin[np.argmax(boat["leg"] > 0)].real, 0, 2))]
    speed_mps = float(boat["speed_mps"][row])
    share = round(speed_mps / settings.speed_mps, 2)
    return BoatAtTheGun(round(behind_m, 1), round(speed_mps, 2), share, late_s, end)
