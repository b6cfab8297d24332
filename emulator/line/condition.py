"""What can be wrong with a wire. Every fault is taken to be at its middle."""

import math
from itertools import accumulate
from typing import Any, NamedTuple

from emulator.faults import Amount, Fault
from emulator.line.wire import OPEN, Port

# All assumed.
EARTH_FAULT_OHMS = 0.1
FOREIGN_SOURCE_OHMS = 50.0
CONTACT_VOLTS = 24.0
# A swinging wire touches a live one like this, over and over: milliseconds, and the polarity.
_TOUCHES = ((700, 0), (30, 1), (180, 0), (350, 1), (1100, 0), (120, -1), (11_000, 0))
_TOUCH_ENDS = tuple(accumulate(ms for ms, _ in _TOUCHES))


class WireCondition(NamedTuple):
    broken: bool = False
    earthed: bool = False
    crossed: bool = False
    leak_ohms: float = 0.0  # 0 is no leak
    extra_ohms: float = 0.0
    foreign_volts: float = 0.0
    ac_volts: float = 0.0
    touching_since: int | None = None

    def changed(self, fault: Fault, amount: float | None, now: int) -> "WireCondition":
        value: Any = now if fault.part == "touching_since" else True if amount is None else amount
        return self._replace(**{fault.part: value})

    def mended(self, fault: Fault) -> "WireCondition":
        return self._replace(**{fault.part: self._field_defaults[fault.part]})

    def middle(self, now: int) -> Port:
        """All that joins the wire's middle to earth, as one source."""
        touch = self._touch(now)[0] * CONTACT_VOLTS
        paths = [Port(volts, FOREIGN_SOURCE_OHMS) for volts in (self.foreign_volts, touch) if volts]
        paths += [
            Port(0, ohms) for ohms in (self.leak_ohms, self.earthed * EARTH_FAULT_OHMS) if ohms
        ]
        if not paths:
            return OPEN
        ohms = 1 / sum(1 / path.ohms for path in paths)
        return Port(ohms * sum(path.volts / path.ohms for path in paths), ohms)

    def series_ohms(self, sound_ohms: float) -> float:
        return math.inf if self.broken else sound_ohms + self.extra_ohms

    def wake(self, now: int) -> int | None:
        return self._touch(now)[1]

    def _touch(self, now: int) -> tuple[int, int | None]:
        """The polarity of the wire that is touching, if any, and when that next changes."""
        if self.touching_since is None:
            return 0, None
        phase = (now - self.touching_since) % _TOUCH_ENDS[-1]
        index = next(index for index, end in enumerate(_TOUCH_ENDS) if phase < end)
        return _TOUCHES[index][1], now + _TOUCH_ENDS[index] - phase


_SEPARATE = "Suspend working, then find and part the wires"

FAULTS = {
    "open": Fault(
        "broken",
        "the wire or its return is broken",
        "No needle moves at either end",
        "§2.38, §3.20",
        "Find the break, and check both earths",
    ),
    "earthed": Fault(
        "earthed",
        "the wire is earthed, or shorted to its return",
        "The sender's needle swings hard, and the far one not at all",
        "§2.38",
        "Find the contact by an insulation test",
    ),
    "crossed": Fault(
        "crossed",
        "the wire and its metallic return are changed over",
        "Every current arrives with the other meaning",
        "§2.38",
        "Change them back, and check the polarity at both ends",
    ),
    "leak": Fault(
        "leak_ohms",
        "the wire leaks to earth",
        "More current leaves than arrives",
        "§2.33.1",
        "Find the bad insulator or joint by an insulation test",
        amount=Amount("OHMS", 0.1, 1e9, (100,)),
    ),
    "resistance": Fault(
        "extra_ohms",
        "a joint or an earth has too much resistance",
        "The current is low at both ends",
        "§2.35, §3.19",
        "Measure the loop and the earths, and remake the bad one",
        amount=Amount("OHMS", 0, 1e9, (1000,)),
    ),
    "foreign-feed": Fault(
        "foreign_volts",
        "another circuit is feeding the wire",
        "The needles stand over with nobody sending",
        "§2.30, §3.17",
        _SEPARATE,
        amount=Amount("VOLTS", -150, 150, (24, -24)),
    ),
    "intermittent-contact": Fault(
        "touching_since",
        "the wire touches a live one now and then",
        "Irregular beats, and the needles flick either way",
        "§2.30, §3.17",
        _SEPARATE,
    ),
    "ac-induction": Fault(
        "ac_volts",
        "a power line induces AC in the wire",
        "Above 10 V a relay with no filter chatters: bells buzz, and nothing else works",
        "§1.14.7",
        "Fit block filters, or move the circuit into a cable",
        amount=Amount("VOLTS", 0, 1000, (50,)),
    ),
}
