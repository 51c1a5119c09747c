"""Round robins: their schedule, workers, store, statistics and report."""

DEFAULT_PAIRS = 1000
DEFAULT_SPRT_PAIRS = 100_000
DEFAULT_TIMEOUT_S = 3.0
MOST_PAIRS = 1_000_000
