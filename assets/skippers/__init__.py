"""The weights that `optimal` sails the full race by. docs/training.md says how they are made."""
