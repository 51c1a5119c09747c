"""The race to the mark solved: one boat's route, then the two boats' duel.

Brownian wind has no favoured direction and the finish is round, so the world may be turned with
the wind. A boat's place is then her range and bearing from the mark, and a shift changes only the
bearing.
"""
