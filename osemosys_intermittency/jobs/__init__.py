"""One file for each command: its stages in order, then publishing. Start here to follow a run."""
