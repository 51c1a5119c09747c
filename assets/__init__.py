"""Data that ships with racesim."""
