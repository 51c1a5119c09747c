"""Frozen settings, and the presets and TOML files that they come from."""

DEFAULT_SCENARIO = "match"
