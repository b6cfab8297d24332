"""Neale's token instrument for single lines, ball and tablet (§2, R4)."""
