"""The units of a polar's wind speeds and boat speeds, from whatever the file says of them."""

import math
import re
from collections.abc import Callable
from typing import Literal

from racesim.errors import InputError
from racesim.formats.polars.polar import Polar, Units
from racesim.formats.units import KNOTS, SpeedUnit

Subject = Literal["wind", "boat"]
BOTH: tuple[Subject, ...] = ("wind", "boat")

_WORDS: dict[Subject, re.Pattern[str]] = {
    "wind": re.compile("wind|tws|vent|vind|viento", re.IGNORECASE),
    "boat": re.compile("boat|bsp|stw|vmg|boot|bateau|barc[ao]|båt", re.IGNORECASE),
}
_MODERATE_WIND_KN = 10
_TYPICAL_SHARE_OF_THE_WIND = 0.72  # a keelboat's best speed in that wind
_CLEARLY_LIKELIER = 1.2


class StatedUnits(dict[Subject, SpeedUnit]):
    _where = ""

    def state(
        self, words: str, unit: SpeedUnit, where: str, subjects: tuple[Subject, ...] = BOTH
    ) -> None:
        """`words` lead up to the unit, as in "TWS in". `subjects` are meant if they name none."""
        for subject in [each for each in BOTH if _WORDS[each].search(words)] or subjects:
            if (before := self.setdefault(subject, unit)) != unit:
                raise InputError(
                    f"{where}: {subject} speeds are said to be in both {before.name} and"
                    f" {unit.name}; keep the one that is right"
                )
        if unit != KNOTS:
            self._where = where

    def apply(self, read: Callable[[Units], Polar]) -> Polar:
        """If only one unit is stated, the other is the same or knots, whichever is likelier."""
        units = Units(self.get("wind", KNOTS), self.get("boat", KNOTS))
        if units == Units():
            return read(units)
        if len(self) == len(BOTH):
            polar, doubt = read(units), ""
        else:
            ((stated, unit),) = self.items()
            unstated = "boat" if stated == "wind" else "wind"
            polar = self._likelier(read(units), read(Units(unit, unit)), unstated)
            doubt = f"; the file gives no unit for {unstated} speeds, so that is judged by size"
        wind, boat = polar.units
        polar.warnings.append(
            f"wind speeds are read in {wind.name} and boat speeds in {boat.name}{doubt}"
        )
        return polar

    def _likelier(self, in_knots: Polar, alike: Polar, unstated: str) -> Polar:
        if not (in_knots.curves and alike.curves):
            return alike
        as_knots, as_alike = map(_distance_from_typical, (in_knots, alike))
        if abs(as_knots - as_alike) < math.log(_CLEARLY_LIKELIER):
            raise InputError(
                f"{self._where}: {unstated} speeds could be in {alike.units.wind.name} too, or in"
                f" knots; say which, as in '{unstated} speeds in knots'"
            )
        return in_knots if as_knots < as_alike else alike


def _distance_from_typical(polar: Polar) -> float:
    """As a log of the ratio of best speeds, in a moderate wind."""
    wind_kn = min(polar.curves, key=lambda each: abs(each - _MODERATE_WIND_KN))
    # A hull's speed grows more slowly than the wind's.
    typical_kn = _TYPICAL_SHARE_OF_THE_WIND * math.sqrt(wind_kn * _MODERATE_WIND_KN)
    return abs(math.log(max(polar.curves[wind_kn].values())) - math.log(typical_kn))
