"""The paper recomputed: its figures, its claims put to many races, and checks that it lacks."""
