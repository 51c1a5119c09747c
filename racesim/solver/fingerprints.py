"""A table's name, which changes with anything that the table depends on."""

import hashlib
import json
from typing import Any


def table_name(prefix: str, revision: int, settings: object) -> str:
    """`settings` is all that the table depends on, as nested tuples."""
    digest = hashlib.sha256(json.dumps([revision, _essentials(settings)]).encode())
    return f"{prefix}-{digest.hexdigest()[:16]}"


def _essentials(settings: Any) -> object:
    """Without the last fields that are at their defaults, so that a new one outdates no table."""
    if not isinstance(settings, tuple):
        return settings
    values, defaults = list(settings), list(getattr(settings, "_field_defaults", {}).values())
    while defaults and values[-1] == defaults.pop():
        values.pop()
    return [_essentials(value) for value in values]
