"""A fault is a change to one part. What follows from it is left to the mechanism."""

from typing import NamedTuple


class Fault(NamedTuple):
    part: str  # a field of the family's Parts, which is True while that part is sound
    text: str
    clause: str
