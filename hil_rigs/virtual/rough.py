"""The rough bench: all that a real bench adds to an ideal one, drawn from a seed.

Every range is assumed, or follows from the tolerances of the reference rigs' parts. Each value is
drawn by its own name, so the same seed gives the same relay whatever else is on the bench.
"""

import textwrap
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from wiring.design.tolerances import BATTERY_GAIN, BATTERY_OHMS

COPPER_PER_DEGREE = 0.00393
FRAMES_PER_BAD_ONE = 2000
STALL_EVERY_MS, LONGEST_STALL_MS = 60_000, 50


class Battery(NamedTuple):
    factor: float = 1.0  # of its nominal voltage
    ohms: float = 0.0


class Stall(NamedTuple):
    start: int
    end: int


class Rough:
    def __init__(self, seed: int) -> None:
        self.seed = seed
        self.drawn: dict[str, dict[str, float]] = {}  # by part, and then by quantity
        self.henries = self.draw("line", "henries", 1, 10)
        self.hum_ma = self.draw("line", "hum-ma", 0, 3)
        self.celsius = self.draw("room", "celsius", 10, 45, digits=0)

    @property
    def copper(self) -> float:
        """A winding's resistance today, as a share of that at 20 °C."""
        return 1 + COPPER_PER_DEGREE * (self.celsius - 20)

    def chance(self, name: str) -> Random:
        return Random(f"{self.seed} {name}")

    def draw(self, part: str, quantity: str, low: float, high: float, digits: int = 2) -> float:
        value = round(self.chance(f"{part} {quantity}").uniform(low, high), digits)
        self.drawn.setdefault(part, {})[quantity] = value
        return value

    def ms(self, part: str, quantity: str, low: int, high: int) -> int:
        value = self.chance(f"{part} {quantity}").randint(low, high)
        self.drawn.setdefault(part, {})[f"{quantity}-ms"] = value
        return value

    def battery(self, part: str) -> Battery:
        gain = self.draw(part, "gain", *BATTERY_GAIN, 3)
        return Battery(gain, self.draw(part, "ohms", *BATTERY_OHMS, 1))

    def stalls(self, station: str) -> "Stalls":
        self.drawn[f"{station} host"] = {
            "stall-every-ms": STALL_EVERY_MS,
            "longest-stall-ms": LONGEST_STALL_MS,
        }
        return Stalls(self.chance(f"{station} stalls"))

    def as_dict(self) -> dict[str, object]:
        return {"seed": self.seed, "drawn": self.drawn}

    def lines(self) -> Iterator[str]:
        yield f"Rough bench {self.seed} has drawn:"
        width = max(map(len, self.drawn))
        for part, values in self.drawn.items():
            said = ", ".join(f"{name} {value:g}" for name, value in values.items())
            yield textwrap.fill(
                f"  {part:{width}}  {said}", 100, subsequent_indent=" " * (width + 4)
            )

    def __str__(self) -> str:
        return "\n".join(self.lines())


def rough_for(seed: int | None) -> Rough | None:
    return None if seed is None else Rough(seed)


class Stalls:
    """When a host stands still. It is asked about times that never go back."""

    def __init__(self, chance: Random) -> None:
        self._chance, self._next = chance, Stall(0, 0)

    def next(self, now: int) -> Stall:
        """The one that is under way, or else the one to come."""
        while self._next.end <= now:
            start = self._next.end + round(self._chance.expovariate(1 / STALL_EVERY_MS))
            self._next = Stall(start, start + self._chance.randint(1, LONGEST_STALL_MS))
        return self._next

    def over_at(self, now: int) -> int:
        """The first time from now on at which the host runs."""
        stall = self.next(now)
        return stall.end if stall.start <= now else now
