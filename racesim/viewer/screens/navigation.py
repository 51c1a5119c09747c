"""Until the command line imports this from the controller."""

from racesim.controller.setup import RaceSetup as RaceSetup
