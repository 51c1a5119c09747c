"""The one copy of the physics: pure, and compiled."""
