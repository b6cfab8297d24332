"""The daemon: sense, step, drive, record."""
