"""From what the instruments said, in any dialect, to one true wind."""
