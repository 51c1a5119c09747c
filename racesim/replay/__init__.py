"""Recorded races: the file format, and exports."""
