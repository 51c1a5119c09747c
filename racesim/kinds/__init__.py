"""The kinds of race, a module each. `racesim.scenario.KINDS` lists them."""
