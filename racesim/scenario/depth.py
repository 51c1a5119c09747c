"""Finding TOML that is too deep to parse: tomllib takes quadratic time over a dotted key."""

import re

MOST_LEVELS = 16
TOO_DEEP = f"deeper than the limit of {MOST_LEVELS} levels"

# Text matches even if it is never closed, so that nothing is scanned twice.
_TOKEN = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+"
    r"|(?P<dot>\.)|(?P<opening>[\[{])|(?P<closing>[\]}])|(?P<end>[=,\n])",
    re.DOTALL,
)


def line_too_deep(toml: str) -> int | None:
    """The number of the first line where a key has too many parts, or brackets nest too far."""
    parts, brackets = 1, 0
    for token in _TOKEN.finditer(toml):
        if kind := token.lastgroup:
            parts = parts + 1 if kind == "dot" else 1
            brackets = max(brackets + (kind == "opening") - (kind == "closing"), 0)
            if max(parts, brackets) > MOST_LEVELS:
                return toml.count("\n", 0, token.start()) + 1
    return None
