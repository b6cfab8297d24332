"""A scenario once it has been read."""

from typing import NamedTuple

from emulator.actions import Action
from emulator.pair import Pair


class Move(NamedTuple):
    end: str
    action: Action


class Damage(NamedTuple):
    end: str
    fault: str
    mend: bool


class Wait(NamedTuple):
    ms: int


class Expect(NamedTuple):
    end: str  # empty for the section as a whole
    reading: str
    wanted: str
    limits: tuple[float, float] | None = None


class Step(NamedTuple):
    line: int
    text: str
    body: Move | Damage | Wait | Expect
    at_once: bool = False


class Scenario(NamedTuple):
    source: str
    pair: Pair
    steps: tuple[Step, ...]
