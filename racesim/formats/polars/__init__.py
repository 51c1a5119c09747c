"""Polars: a file for each dialect."""
