"""What a procedure does through the rig: it feeds the wires, and reads and watches them."""

import math

from emulator.line.relays import RATED_MA
from emulator.line.wire import Feed
from firmware_bridge.device import RigTrouble
from hil_rigs.bench_test import wire_watch
from hil_rigs.bench_test.procedures.base import Kit, Trace, Until
from hil_rigs.bench_test.procedures.leads import steady_reading
from hil_rigs.bench_test.tape import Tape, taped
from hil_rigs.bench_test.wire_watch import WireWatch
from hil_rigs.commissioning.lines import Lines
from wiring.rig import Rig

_OUR_CURRENT = {Feed.PLUS: -1, Feed.MINUS: 1}
_DOING = {Feed.PLUS: "sends +", Feed.MINUS: "sends \u2212", Feed.OPEN: "makes a break"}


def kit_of(rig: Rig) -> Kit:
    settings, has = rig.settings, frozenset([*rig.inputs, *rig.outputs])
    by_key, ohms = settings.lss == "key", rig.bench.line_ohms
    return Kit(settings.type, settings.electrified, by_key, ohms, has, settings.auto_tol)


class RigHands:
    def __init__(self, lines: Lines, found: dict[str, str]) -> None:
        self._lines, self.kit, self.found = lines, kit_of(lines.io.rig), found
        found["source-volts"] = f"{lines.usual_volts:g}"
        self.tape = Tape()
        self._watch = WireWatch(lines.wires, lines.clock.now())

    @taped
    def feed(self, wire: str, feed: Feed, volts: float | None = None) -> None:
        self._switch(wire, feed, volts)
        self._lines.settle()
        self._watch.feeding(wire, _OUR_CURRENT.get(feed, 0), self.now())

    @taped
    def pulse(self, wire: str, feed: Feed, ms: int) -> int:
        self._watch.feeding(wire, _OUR_CURRENT.get(feed, 0), self.now())
        lasted_ms = self._lines.pulse(wire, feed, ms)
        self._watch.feeding(wire, 0, self.now())
        return lasted_ms

    @taped
    def make_break(self, wire: str, ms: int) -> None:
        self._lines.make_break(wire, ms)

    @taped
    def wait(self, ms: int) -> None:
        self._lines.wait(ms)

    @taped
    def now(self) -> int:
        return self._lines.clock.now()

    @taped
    def reading(self, signal: str) -> float | None:
        point = self._lines.io.rig.inputs.get(signal)
        if point is None:
            return None
        return self._lines.average(signal) if point.scale else self._lines.samples[signal]

    @taped
    def correct(self, signal: str, zero: float = 0, gain: float = 1) -> None:
        self._lines.correct(signal, zero, gain)

    @taped
    def direction(self, wire: str) -> int:
        """The one that it has for most of a few cycles of the mains."""
        for _ in range(3):  # a stall can hide a change
            since, lasted = self.now(), dict.fromkeys((0, 1, -1), 0)
            self.wait(60)
            for start, end, direction in wire_watch.spells(self._flow(wire, since)):
                lasted[direction] += end - start
            if self.now() - since < 100:
                break
        return max(lasted, key=lasted.__getitem__)

    @taped
    def loop_ohms(self, wire: str) -> float | None:
        ours = self._lines.wires[wire]
        if ours.signals.ma not in self.kit.has:
            return None
        if abs(ma := steady_reading(self, ours.signals.ma)) < 1:
            return math.inf
        if ours.signals.volts in self.kit.has:
            beyond = 1000 * abs(steady_reading(self, ours.signals.volts) / ma)
        else:
            beyond = 1000 * abs(self._lines.volts / ma) - ours.series_ohms
        return beyond - float(self.found.get("lead-ohms", self.kit.line_ohms))

    @taped
    def flow(self, wire: str, since: int) -> Trace:
        return [(time, direction * RATED_MA) for time, direction in self._flow(wire, since)]

    @taped
    def blind(self, since: int) -> bool:
        return self._lines.blind_at >= since

    @taped
    def expect(self, wire: str, *directions: int) -> None:
        self._watch.expect(wire, directions, self.now())

    def rig_fault(self, problem: str) -> None:
        cure = "Check the leads and the meter's fuse. If they are good, run lineclear commission"
        raise RigTrouble(f"the rig or its leads are at fault: {problem}. {cure}")

    def _switch(self, wire: str, feed: Feed, volts: float | None = None) -> None:
        now = self._lines.clock.now()
        self._watch.feeding(wire, _OUR_CURRENT.get(feed, 0), now, settled=False)
        self._lines.switch(wire, feed, volts)

    def _flow(self, wire: str, since: int) -> list[tuple[int, int]]:
        return wire_watch.since(self._lines.flows[wire], since, self._lines.clock.now())

    def _comes_at(self, until: Until, since: int) -> int | None:
        """When it came about, or when it will if the wire stays as it is."""
        spells = list(wire_watch.spells(self._flow(until.wire, since)))
        for spell in spells:
            start, end, direction = spell
            if direction in until.directions and (end - start >= until.ms or spell is spells[-1]):
                return start + until.ms
        return None

    def _doing(self) -> str:
        feeds = self._lines.feeds.items()
        said = [f"{_DOING[feed]} on its {wire} lead" for wire, feed in feeds if feed in _DOING]
        return f"The rig {' and '.join(said) or 'sends nothing'}."
