"""The automatic station master: bell discipline here, and a rule book in each family."""
