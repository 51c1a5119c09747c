"""Latitudes and longitudes, as people and programs write them."""

import re

import numpy as np

from racesim.arrays import Floats
from racesim.formats.cells import LONGEST_CELL, number

_PART = r"(\d+(?:[.,]\d+)?)"
_SPELT = re.compile(
    rf"([NSEW]?)\s*([-−+]?){_PART}(?:[^\w.,]+{_PART})?(?:[^\w.,]+{_PART})?[^\w.,−-]*([NSEW−-]?)"
)
SEMICIRCLE_DEG = 180 / 2**31
_MOST_DDMM = 18_000


def coordinate(cell: str) -> float | None:
    """Such as -36.8192, 36.8192 S, S36°49.15' or 36°49'09"S."""
    if (value := number(cell)) is not None or len(cell) > LONGEST_CELL:
        return value
    if not (found := _SPELT.fullmatch(cell.strip().upper().replace("º", "°"))):
        return None
    before, sign, *parts, after = found.groups()
    degrees = sum(float(it.replace(",", ".")) / 60**n for n, it in enumerate(parts) if it)
    return float(-degrees if {sign, before, after} & set("-−SW") else degrees)


def in_degrees(places: Floats, assumed: set[str]) -> Floats:
    """As `[fix, latitude or longitude]`. Numbers too large for degrees are in another unit."""
    largest = np.median(np.abs(places), axis=0)
    if largest.max() > _MOST_DDMM * 100:
        assumed.add("positions are taken to be semicircles, as in a FIT file")
        return places * SEMICIRCLE_DEG
    if largest.max() > 360 and largest.max() <= _MOST_DDMM:
        assumed.add("positions are taken to be degrees and minutes, as ddmm.mm")
        whole, minutes = np.divmod(np.abs(places), 100)
        return np.asarray(np.sign(places) * (whole + minutes / 60))
    return places
