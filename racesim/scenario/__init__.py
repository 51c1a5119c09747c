"""Frozen settings, and the presets and TOML files that they come from."""

DEFAULT_SCENARIO = "match"

KINDS = {
    "paper": "racesim.kinds.paper:Paper",
    "beat": "racesim.kinds.beat:Beat",
    "full": "racesim.kinds.full:Full",
    "real": "racesim.kinds.real:Real",
}
"""Every kind of race, with its `RaceKind`. That is imported only once a race needs it."""
