"""Wind logs. A reader for each dialect records sources, and the best of those give one wind."""
