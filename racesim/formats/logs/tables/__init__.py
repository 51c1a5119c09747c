"""Logs that are tables, with a title over each column."""
