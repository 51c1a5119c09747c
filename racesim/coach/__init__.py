"""What the solved game says of a race: the chance to win, advice, and a review."""
