"""Round robins and their statistics."""

DEFAULT_PAIRS = 1000
