"""From a skipper's name or file to a race: finding, checking and running skippers."""
