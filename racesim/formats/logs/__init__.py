"""Wind logs: a file for each dialect."""
