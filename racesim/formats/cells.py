"""Numbers and names as people and spreadsheets write them."""

import math
import re
import unicodedata

KNOT_MPS = 1852 / 3600
KNOTS_IN = {
    **dict.fromkeys(("kn", "kt", "kts", "knot", "knots", "nds"), 1.0),
    **dict.fromkeys(("ms", "mps", "msec", "ms1"), 1 / KNOT_MPS),
    **dict.fromkeys(("kmh", "kph", "kmhr"), 1 / 1.852),
    "mph": 1.609344 / 1.852,
}
"""By the unit's `bare` name."""

# Read as Latin-1, the degree signs of DOS and the old Mac are ø and ¡.
_WITH_A_UNIT = re.compile(
    r"([-+]?(?:\d+\.?\d*|\.\d+))\s*(?:[°oø¡]|deg|kn|kts?|knots?|nds)?[tm]?", re.I
)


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
