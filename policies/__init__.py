"""The built-in skippers, one to a file, each registered by entry point in pyproject.toml."""
