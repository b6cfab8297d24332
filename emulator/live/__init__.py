"""A station on named signals: raw samples and commands in, relay states out.

This is all of the daemon that decides anything, and it does no I/O, so a journal of its inputs can
be replayed exactly.
"""
