"""Polars: a boat's speeds by wind and angle, in any dialect."""
