"""What the built-in skippers are made of, for any skipper to use. See docs/toolbox.md."""

from racesim.engine.evaluator import Evaluator
from racesim.skippers.importing import open_data_file
from racesim.toolbox.laylines import Laylines
from racesim.toolbox.solved import (
    TimeToGo,
    evaluator_for,
    is_headed,
    search_for,
    tack_time_s,
    theta_star_deg,
)

__all__ = [
    "Evaluator",
    "Laylines",
    "TimeToGo",
    "evaluator_for",
    "is_headed",
    "open_data_file",
    "search_for",
    "tack_time_s",
    "theta_star_deg",
]
