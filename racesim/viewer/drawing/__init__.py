"""The layers of the picture. Nothing here takes a key or moves a race on."""
