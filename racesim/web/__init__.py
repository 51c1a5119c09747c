"""Races in a browser, which only draws the controller's frames: on a page, or from a server."""
