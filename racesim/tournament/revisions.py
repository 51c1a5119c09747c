"""What has changed in the rules and the built-in skippers, so that a stored race can say why it
no longer sails the same. Add a line here with any change that gives a seed another result.
"""

from racesim.engine.kind import kind_named

RULES: dict[str, list[str]] = {
    "paper": ["the game was settled for the first release"],
    "beat": ["the beat was settled for the first release"],
}
"""By kind of race, what its revisions 2, 3 and so on corrected. `RaceKind.revision` is the last.

`textbook` sails the phases that other skippers leave, so a change to it belongs here as well.
"""

SKIPPERS: dict[tuple[str, str], list[str]] = {}
"""Likewise, by a built-in skipper's name and the kind of race. One not listed is at revision 1.

The levels are made of other skippers, and change when those do.
"""

_KEPT_AS = {("optimal", "full", 1): "network-1", ("level-5", "full", 1): "network-1"}
"""By name, kind and revision, the skipper that sails as that one did, for good."""


def skipper_revision(address: str | None, kind: str) -> int:
    return 1 + len(_corrections(address, kind))


def kept_as(address: str | None, kind: str, revision: int) -> str | None:
    return _KEPT_AS.get((address or "", kind, revision))


def changes_to_rules(kind: str, revision: int) -> list[str]:
    """Each change, in words."""
    if revision > kind_named(kind).revision:
        return ["it was sailed by a newer racesim, with other rules"]
    return [f"the rules have changed ({what})" for what in RULES.get(kind, [])[revision - 1 :]]


def changes_to_skipper(address: str | None, kind: str, revision: int) -> list[str]:
    """Each change, in words. There is none if that revision is kept under another name."""
    if kept_as(address, kind, revision):
        return []
    if revision > skipper_revision(address, kind):
        return [f"its {address} was that of a newer racesim"]
    corrections = _corrections(address, kind)[revision - 1 :]
    return [f"{address} has changed ({what})" for what in corrections]


def _corrections(address: str | None, kind: str) -> list[str]:
    name, _, _settings = (address or "").partition(",")
    return SKIPPERS.get((name.strip(), kind), [])
