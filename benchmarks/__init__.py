"""`make bench`: each speed beside its baseline, in one run. docs/performance.md has the method."""
