"""Two ends joined in virtual time, worked in the words of a scenario."""

from emulator.scenario.parse import parse_scenario
from emulator.scenario.play import VirtualPair

KEYS = "A key in; B key in"
GRANTED = f"{KEYS}; A bell 2 hold; B turn tcf; A release"
TOKEN_OUT = f"{GRANTED}; B bell 2 hold; A turn tgt; B release"
LINE_CLEAR = f"{KEYS}; B press; B turn clear; B release"
DEPARTS = "A lss off; A track fvt occupied; A track fvt clear; A lss on"
ARRIVES = (
    "B home off; B track at occupied; B track bt occupied; B track at clear; B track bt clear; "
    "B home on"
)


class Pair(VirtualPair):
    def __init__(self, options, *steps):
        self.options, self.entries = options, []
        super().__init__(parse_scenario(f"pair {options}").pair)
        self.do(*steps)

    def do(self, *steps):
        """Play steps parted by semicolons; every expectation among them must hold."""
        text = "\n".join([f"pair {self.options}", *steps]).replace(";", "\n")
        for step in parse_scenario(text).steps:
            played = self.play(step)
            self.entries += played.entries
            assert played.holds, f"{step.text}, but it is {played.found}"
        return self

    def told(self, kind, end=None):
        return [e.event for e in self.entries if e.event.kind == kind and end in (None, e.station)]

    def values(self, kind, end=None):
        return [event.value for event in self.told(kind, end)]

    def refusal(self, step):
        before = len(self.told("refused"))
        (reason,) = self.do(step).told("refused")[before:]
        return reason.text
