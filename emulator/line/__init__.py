"""The wires between two ends, and the currents in them."""
