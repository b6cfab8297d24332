"""Scenario files: one step a line, played on a pair in virtual time."""
