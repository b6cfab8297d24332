"""A Raspberry Pi's header, through gpiozero. There is one module for each pin factory.

The factory is always the one that the rig file names. Left to itself, gpiozero would fall back
from one to the next with only a warning.
"""
