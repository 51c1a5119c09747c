"""The race loop, and what a skipper sees of it. No drawing and no files."""
