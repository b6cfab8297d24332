"""Bench tests of an instrument, the rig's own test, and their records and reports."""
