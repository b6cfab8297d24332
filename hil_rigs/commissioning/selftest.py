"""The rig's own test, unattended, on a dummy load and with each output wired back to an input."""

from collections.abc import Iterator

from emulator.line.wire import Feed, Wire
from hil_rigs.commissioning.calibration import Calibration
from hil_rigs.commissioning.lines import Lines
from hil_rigs.commissioning.selftest_load import (
    GAIN_TOLERANCE,
    LOAD_TOLERANCE,
    Finding,
    LoadReadings,
)
from hil_rigs.text.dates import time_now
from wiring.read_point import FEEDBACK, HEARTBEAT, LINE_SOURCE

__all__ = ["GAIN_TOLERANCE", "LOAD_TOLERANCE", "WATCH_MS", "Finding", "SelfTest"]

WATCH_MS = 400


class SelfTest:
    def __init__(self, lines: Lines, by_meter: Calibration | None = None) -> None:
        """`by_meter` is the calibration that commissioning has made, if there is one."""
        self._lines, self._rig, self._by_meter = lines, lines.io.rig, by_meter or Calibration()
        self.calibration = Calibration(
            date=time_now(), resistor_ohms=self._rig.bench.dummy_ohms or 0
        )
        names = [wire.signals for wire in lines.wires.values()]
        self._line_relays = {name for s in names for name in s.relays}

    def run(self) -> list[Finding]:
        self._lines.wait(WATCH_MS)
        outputs = [name for name in self._rig.outputs if name not in (HEARTBEAT, LINE_SOURCE)]
        stuck = self._closed()
        findings = [self._patiently(name, stuck) for name in outputs]
        trusted = not any(f.outcome == "fail" and f.subject in self._line_relays for f in findings)
        for wire in self._lines.wires.values():
            if not trusted:
                findings.append(Finding(wire.name, "not tested", "its relays must pass first"))
            elif wire.signals.send and not wire.is_tone:
                findings += self._wire(wire)
        return findings

    def _closed(self) -> set[str]:
        fed_back = {n: on for n, on in self._lines.samples.items() if n.startswith(FEEDBACK)}
        return {name.removeprefix(FEEDBACK) for name, on in fed_back.items() if on}

    def _move(self, name: str, value: float) -> tuple[set[str], int]:
        """The contacts that this changes, and how long the last of them takes to be still."""
        lines, before = self._lines, self._closed()
        lines.io.drive({name: value})
        began = last = lines.clock.now()
        seen = before

        def watch() -> bool:
            nonlocal seen, last
            if (closed := self._closed()) != seen:
                seen, last = closed, lines.clock.now()
            return False

        lines.run(watch, began + WATCH_MS)
        return seen ^ before, last - began

    def _patiently(self, name: str, stuck: set[str]) -> Finding:
        """A stall of the host looks like a slow relay, but not three times running."""
        for _ in range(2):
            if (finding := self._channel(name, stuck)).fault != "slow":
                return finding
        return self._channel(name, stuck)

    def _channel(self, name: str, stuck: set[str]) -> Finding:
        if FEEDBACK + name not in self._rig.inputs:
            return Finding(name, "not tested", f"it has no {FEEDBACK}{name} input")
        (closed, operate_ms), (opened, release_ms) = self._move(name, 1), self._move(name, 0)
        times, settle_ms = (
            f"operates in {operate_ms} ms, releases in {release_ms} ms",
            self._rig.timing.settle_ms,
        )
        if others := sorted(closed - {name}):
            return Finding(
                name, "fail", f"it drives {', '.join(others)}. Check the wiring", "swapped"
            )
        if name in stuck:
            return Finding(
                name,
                "fail",
                "it was on before it was driven. Check its driver and contact",
                "stuck",
            )
        if not closed:
            return Finding(
                name,
                "fail",
                "its feedback contact does not close. Check its coil, its driver and that contact",
                "open",
            )
        if not opened:
            return Finding(name, "fail", "it closed and did not open. Replace the relay", "welded")
        if name in self._line_relays and max(operate_ms, release_ms) > settle_ms:
            return Finding(
                name,
                "fail",
                f"it {times}, but settle-ms is {settle_ms}. Raise settle-ms in the rig file",
                "slow",
            )
        return Finding(name, "pass", times)

    def _readings(self, wire: Wire, feed: Feed) -> dict[str, float]:
        lines, names = self._lines, wire.signals
        if feed is Feed.OPEN:  # with the battery on, so that the break has something to break
            self._readings(wire, Feed.PLUS)
            lines.io.drive({names.breaker: 1})
            lines.wait(WATCH_MS)
        else:
            lines.switch(wire.name, feed)
            lines.settle()
        sensors = (names.sense_in, names.sense_out, names.ma, names.volts)
        found = {name: lines.average(name) for name in sensors if name in self._rig.inputs}
        lines.io.drive({names.breaker: 0})
        return found

    def _wire(self, wire: Wire) -> Iterator[Finding]:
        names = wire.signals
        feeds = [Feed.REST, Feed.PLUS, *[Feed.MINUS] * bool(names.negative)]
        feeds += [Feed.OPEN] * (names.breaker in self._rig.outputs)
        seen = {feed: self._readings(wire, feed) for feed in feeds}
        self._lines.rest()
        readings = LoadReadings(self._rig, wire, seen[Feed.REST], seen[Feed.PLUS], self._by_meter)
        yield (load := readings.load())
        if load.outcome == "fail":
            return
        for sensor, lit_by in ((names.sense_in, Feed.MINUS), (names.sense_out, Feed.PLUS)):
            if sensor in self._rig.inputs and lit_by in seen:
                yield _sensor(sensor, {feed for feed in seen if seen[feed][sensor] > 0.5}, lit_by)
        for sensor in readings.sensors if load.outcome == "pass" else ():
            yield (gain := readings.gain(sensor))
            if gain.outcome == "pass":
                self.calibration.inputs[sensor] = readings.correction(sensor)


def _sensor(name: str, lit: set[Feed], wanted: Feed) -> Finding:
    if lit == {wanted}:
        return Finding(name, "pass", f"it is on only when the rig sends {wanted}")
    if Feed.REST in lit:
        return Finding(name, "fail", "it is on with no current. Check the optocoupler", "stuck")
    if not lit:
        return Finding(name, "fail", "it never comes on. Check the sensor and the load", "open")
    if Feed.OPEN in lit:
        return Finding(
            name, "fail", "the break relay does not stop the current. Check that relay", "welded"
        )
    return Finding(
        name, "fail", "it comes on for the wrong polarity. Exchange the two sensors", "swapped"
    )
