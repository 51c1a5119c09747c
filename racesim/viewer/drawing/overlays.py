"""What may be laid over a race, and what is switched on."""

from dataclasses import dataclass


@dataclass
class Overlays:
    chance: bool = True
    coach: bool = False
    warnings: bool = True
    lines: bool = True
    charts: bool = True
    si_units: bool = False
    """Metres, in a race that would show knots and boat lengths."""
