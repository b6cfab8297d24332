"""What the pytest plugin hands out: a rig, a live end on it, and a pair."""
