"""A race being watched, sailed or replayed: it takes commands and gives frames, with no window."""
