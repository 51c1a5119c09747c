"""Sailors' own files, recognised by their content: polars and wind logs."""
