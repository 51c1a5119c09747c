"""What scores a reading of tracks. `python -m benchmarks.fit_odds` writes it."""
