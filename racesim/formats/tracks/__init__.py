"""Reading GPS tracks."""
