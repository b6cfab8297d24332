"""The host's side of the microcontroller bridge. The firmware is in ../firmware."""
