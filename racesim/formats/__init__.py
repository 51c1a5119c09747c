"""Sailors' own files, recognised by their content: polars, wind logs and tracks."""
