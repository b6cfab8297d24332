"""Named signals to and from hardware. Nothing here knows what the signals mean."""
