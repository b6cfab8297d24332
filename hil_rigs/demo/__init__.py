"""Narrated runs: two daemons, joined only by the virtual bench's line."""
