"""Numbers and names as people and spreadsheets write them."""

import math
import re
import unicodedata

LONGEST_CELL = 100
"""Longer text is no number, time or title, and is never searched for one."""

DEGREE_SIGN = r"(?:Â?[°º]|[˚ø¡\ufffd]|ï¿½|\?{1,3})"
"""Also as a wrong encoding leaves it: DOS's and the old Mac's are ø and ¡ in Latin-1."""

_WITH_A_UNIT = re.compile(
    rf"([-+]?(?:\d+(?:\.\d*)?|\.\d+))\s*(?:{DEGREE_SIGN}|(?-i:o)|deg|kn|kts?|knots?|nds)?[tm]?",
    re.I,
)


def number(cell: str) -> float | None:
    """None unless it is a finite number. It may have a decimal comma, a degree sign or "kn"."""
    if not cell:  # as many are, and this is quicker
        return None
    try:
        value = float(cell)
    except ValueError:
        if len(cell := cell.strip()) > LONGEST_CELL:
            return None
        plain = unicodedata.normalize("NFKC", cell).replace("−", "-").replace(",", ".")
        if not (found := _WITH_A_UNIT.fullmatch(plain.strip(" \"'"))):
            return None
        value = float(found[1])
    return value if math.isfinite(value) else None


def json_number(value: object) -> float | None:
    """It may be in quotes, and an integer may be too large to be a float."""
    if isinstance(value, str):
        return number(value)
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e30:
        return float(value)
    return None


def bare(name: str) -> str:
    """A name with only its letters and digits, in lower case and without accents."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", name[:LONGEST_CELL]).lower())
