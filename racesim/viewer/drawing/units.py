"""Speeds and distances in words: a sailor's knots and boat lengths, or SI."""

from typing import NamedTuple, Self

from racesim.engine.kind import RaceKind
from racesim.formats.units import KNOT_MPS
from racesim.physics.terms import Seat


class Units(NamedTuple):
    speed_name: str = "m/s"
    speed_mps: float = 1.0
    distance_name: str = "m"
    distance_m: float = 1.0

    @classmethod
    def of(cls, kind: RaceKind, si_units: bool) -> Self:
        """Only a race round a course has a sailor's. A length is the longer boat's."""
        if si_units or not kind.leg_ends:
            return cls()
        length_m = max(kind.scenario.boat[seat].length_m for seat in Seat)
        return cls("kn", KNOT_MPS, "lengths", length_m)

    def speed(self, *speeds_mps: float) -> str:
        numbers = ", ".join(f"{each / self.speed_mps:.1f}" for each in speeds_mps)
        return f"{numbers} {self.speed_name}"

    def distance(self, distance_m: float) -> str:
        """In whole units."""
        return self.counted(round(distance_m / self.distance_m))

    def lead(self, lead_m: float) -> str | None:
        """For either boat. None if it is too small to show."""
        amount = abs(lead_m) / self.distance_m
        amount = round(amount, 1 if self.distance_name == "lengths" and amount < 10 else None)
        if not amount:
            return None
        return f"{amount:.1f} lengths" if isinstance(amount, float) else self.counted(amount)

    def counted(self, amount: float) -> str:
        name = self.distance_name.removesuffix("s") if amount == 1 else self.distance_name
        return f"{amount:,g} {name}".replace("-", "−")
