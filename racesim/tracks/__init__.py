"""A real race, from GPS tracks: what was sailed, and its stand-in in the simulator."""
