"""The full match race: prestart, start, beat, rounding, run and finish."""
