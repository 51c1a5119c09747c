"""What has changed in the rules and the built-in skippers, so that a stored race can say why it
no longer sails the same. Add a line here with any change that gives a seed another result.
"""

from collections.abc import Iterable, Iterator

from racesim.engine.kind import kind_named

RULES: dict[str, list[str]] = {
    "paper": ["the game was settled for the first release"],
    "beat": ["the beat was settled for the first release"],
    "full": [
        "the umpire was corrected at marks, at the finish, in penalties and for contact;"
        " the helm at the gun and at marks; and textbook's start at the committee boat"
    ],
}
"""By kind of race, what its revisions 2, 3 and so on corrected. `RaceKind.revision` is the last.

`textbook` sails the phases that other skippers leave, so a change to it belongs here as well.
"""

SKIPPERS: dict[tuple[str, str], list[str]] = {
    (name, "full"): ["it has a new network, and the strongest look ahead"]
    for name in ("optimal", *(f"level-{number}" for number in range(1, 6)))
}
"""Likewise, by a built-in skipper's name and the kind of race. One not listed is at revision 1.

The levels are made of other skippers, and change when those do.
"""

_KEPT_AS = {("optimal", "full", 1): "network-1", ("level-5", "full", 1): "network-1"}
"""By name, kind and revision, the skipper that sails as that one did, for good."""


def skipper_revision(address: str | None, kind: str) -> int:
    return 1 + len(_corrections(address, kind))


def kept_as(address: str | None, kind: str, revision: int) -> str | None:
    return _KEPT_AS.get((address or "", kind, revision))


def changes(kind: str, rules: int, skippers: Iterable[tuple[str | None, int]]) -> Iterator[str]:
    """In words, since that revision of the rules, and those of the skippers at those addresses."""
    if rules > kind_named(kind).revision:
        yield "it was sailed by a newer racesim, with other rules"
    yield from (f"the rules have changed ({what})" for what in RULES.get(kind, [])[rules - 1 :])
    for address, revision in skippers:
        if revision > skipper_revision(address, kind):
            yield f"its {address} was that of a newer racesim"
        elif not kept_as(address, kind, revision):
            for what in _corrections(address, kind)[revision - 1 :]:
                yield f"{address} has changed ({what})"


def _corrections(address: str | None, kind: str) -> list[str]:
    return SKIPPERS.get(((address or "").partition(",")[0].strip(), kind), [])
