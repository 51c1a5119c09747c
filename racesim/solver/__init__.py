"""Solved games, and their store."""
