"""The SGE lock-and-block instrument for double lines, in its three makes (§3)."""
