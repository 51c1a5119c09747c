"""The release, which results and replays record."""

VERSION = "0.1.0"
