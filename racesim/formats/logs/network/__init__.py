"""Logs of the messages on a boat's network: a file for each dialect."""
