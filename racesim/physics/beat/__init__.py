"""The physics of a race to a mark: real tacks, hulls, a helm that keeps clear, and an umpire."""
