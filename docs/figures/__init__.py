"""What makes the manual's pictures and sample output, from real races: `make docs`."""
