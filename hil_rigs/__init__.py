"""Running things: the daemon, the virtual bench, records and the command."""
