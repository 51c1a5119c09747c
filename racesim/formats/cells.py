"""Numbers and names as people and spreadsheets write them."""

import math
import re
import unicodedata

KNOT_MPS = 1852 / 3600
KNOTS_IN = {
    **dict.fromkeys(("kn", "kt", "kts", "knots"), 1.0),
    **dict.fromkeys(("ms", "mps"), 1 / KNOT_MPS),
    **dict.fromkeys(("kmh", "kph"), 1 / 1.852),
    "mph": 1.609344 / 1.852,
}
"""By the unit's `bare` name."""

_WITH_A_UNIT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))\s*(?:°|o|deg|kn|kts?|knots?)?[tm]?", re.I)


def number(cell: str) -> float | None:
    """None unless it is a finite number. It may have a decimal comma, a degree sign or "kn"."""
    try:
        value = float(cell)
    except ValueError:
        plain = unicodedata.normalize("NFKC", cell).replace("−", "-").replace(",", ".")
        if not (found := _WITH_A_UNIT.fullmatch(plain.strip(" \"'"))):
            return None
        value = float(found[1])
    return value if math.isfinite(value) else None


def bare(name: str) -> str:
    """A heading with only its letters and digits, in lower case."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKC", name).lower())
