import pytest


@pytest.fixture
def no_coach(monkeypatch):
    """For an odd scenario, whose game the coach would solve in the background."""
    monkeypatch.setattr("racesim.controller.race._coach_for", lambda race: None)
