"""A rig's wires under a test's direct control, with a trace of their currents."""

from collections.abc import Callable, Sequence
from statistics import fmean
from typing import TypeVar

from emulator.line.relays import RATED_MA, polarised
from emulator.line.wire import Feed, Wire
from emulator.live import interface
from emulator.live.interface import Interface
from emulator.timing import due, earliest
from firmware_bridge.device import DeviceError
from firmware_bridge.rig_io import RigIO
from firmware_bridge.smoothing import CYCLE_MS
from hil_rigs.commissioning.calibration import Calibration, Correction
from hil_rigs.daemon.clock import Clock
from hil_rigs.daemon.stopping import Stop
from wiring.read_point import LINE_SOURCE

AVERAGED = 10
_LONGEST_TRACE = 200_000
_NOISE_MA = 0.6
_FLOWS_MA, _STOPS_MA = 9.0, 6.0  # clear of 3 mA of hum, and of the current through a drain
_BLIND_MS = 15  # the quickest jerk could come and go unseen in a longer gap
_LAST_MS = 40  # of a timed pulse, in which no slow request is begun

N = TypeVar("N", int, float)


class Interrupted(Exception):
    """By a signal, or by the technician."""


class Lines:
    def __init__(self, io: RigIO, clock: Clock, calibration: Calibration, stop: Stop) -> None:
        self.io, self.clock, self._stop = io, clock, stop
        self._calibration = calibration.model_copy(deep=True)
        self.wires = {wire.name: wire for wire in io.rig.instrument.wires}
        self.samples: dict[str, float] = {}
        self.traces: dict[str, list[tuple[int, float]]] = {name: [] for name in self.wires}
        self.flows: dict[str, list[tuple[int, int]]] = {name: [(0, 0)] for name in self.wires}
        self.blind_at = -1  # when the line was last left unread for a while
        self.feeds = dict.fromkeys(self.wires, Feed.REST)
        self.volts = self.usual_volts = next(iter(self.wires.values())).volts
        self._relays = dict.fromkeys(self.wires, Interface())
        self._switching: set[str] = set()
        self._scanned_at = self._driven_at = 0
        self._volts_driven: float | None = None
        _check_measures(io)

    def switch(self, wire: str, feed: Feed, volts: float | None = None) -> None:
        """Start to; the relays keep their usual order."""
        self.volts = self.usual_volts if volts is None else volts
        if feed is not self.feeds[wire]:
            self.feeds[wire] = feed
            self._switching.add(wire)

    def settle(self) -> None:
        moving = bool(self._switching)
        self.run(lambda: not self._switching)
        self.wait(2 * self.io.rig.timing.settle_ms * moving)

    def rest(self) -> None:
        for wire in self.wires:
            self.switch(wire, Feed.REST)
        self.settle()

    def wait(self, ms: int) -> None:
        self.run(lambda: False, self.clock.now() + ms)

    def catch_up(self) -> None:
        """Read every input now, and take all that a device has pushed."""
        self.run(lambda: True, 0)
        while self.io.backlog:
            self.run(lambda: True)

    def pulse(self, wire: str, feed: Feed, ms: int) -> int:
        """Send for so long, and say how long it really was."""
        self.switch(wire, feed)
        self.run(lambda: self._relays[wire].send)
        began_at = self._driven_at
        opens_at = began_at + ms - (began_at - self._scanned_at)  # that scan will read first, too
        self.run(lambda: False, opens_at - _LAST_MS)
        self.clock.sleep(max(0, opens_at - self.clock.now()))
        self.switch(wire, Feed.REST)
        self.run(lambda: not self._relays[wire].send)
        lasted_ms = self._driven_at - began_at
        self.settle()
        return lasted_ms

    def make_break(self, wire: str, ms: int) -> None:
        """Drive a wire's break relay for so long, or for longer if the rig's relays are slow."""
        breaker, settle_ms = self.wires[wire].signals.breaker, self.io.rig.timing.settle_ms
        self.io.drive({breaker: 1})
        self.wait(max(ms, settle_ms + ms // 2))
        self.io.drive({breaker: 0})
        self.wait(2 * settle_ms)

    def run(
        self, done: Callable[[], bool], until: int | None = None, also: Sequence[int] = ()
    ) -> bool:
        """Scan until `done`, or say that the time ran out."""
        due_at = self.clock.now()
        while True:
            if self._stop.reason:
                raise Interrupted(self._stop.reason)
            now = self._scanned_at = self.clock.now()
            self._scan(now, everything=self.clock.shared or due(until, now))
            ended_at = self.clock.now()
            if ended_at - due_at > _BLIND_MS:
                self.blind_at = ended_at
            if done():
                return True
            if until is not None and now >= until:
                return False
            due_at = ended_at if self.io.backlog else self._await_news(until, also)

    def average(self, signal: str) -> float:
        """Over one cycle of the mains, so that hum cancels. A stall spoils that, so try again."""
        for _ in range(3):
            began_at, readings = self.clock.now(), []
            for _ in range(AVERAGED):
                self.wait(CYCLE_MS // AVERAGED)
                readings.append(self.io.inputs.latest[signal])
            if self.clock.now() - began_at <= CYCLE_MS + 2:
                break
        return self._calibration.corrected(signal, fmean(readings))

    def correct(self, signal: str, zero: float, gain: float) -> None:
        """Correct an input further, for as long as these lines are held."""
        was = self._calibration.inputs.get(signal, Correction(point="", zero=0, gain=1))
        self._calibration.inputs[signal] = Correction(
            point=was.point, zero=was.zero + zero / was.gain, gain=was.gain * gain
        )

    def ma(self, wire: Wire) -> float:
        names = wire.signals
        lit = self.samples.get(names.sense_in, 0.0) - self.samples.get(names.sense_out, 0.0)
        return self.samples.get(names.ma, lit * RATED_MA)

    def _await_news(self, until: int | None, also: Sequence[int]) -> int:
        """Say when we should have been woken."""
        now, poll_at = self.clock.now(), self.io.poll_at
        switching = [self._relays[wire].wake() or now for wire in self._switching]
        deadline = earliest(until, self.io.check_at, *switching) or 0
        self.clock.wait(poll_at, deadline, [*also, *self.io.readable])
        return (
            now + self.clock.skipped_ms if self.clock.shared else max(now, min(poll_at, deadline))
        )

    def _scan(self, now: int, everything: bool) -> None:
        changes = self.io.sense(now, everything)
        self.samples.update({n: self._calibration.corrected(n, v) for n, v in changes.items()})
        at = self.io.sampled_at or now
        for name, wire in self.wires.items():
            if changes:
                _extend(self.traces[name], at, round(self.ma(wire), 1))
            _extend(self.flows[name], at, self._direction(wire, self.flows[name][-1][1]))
        if self._switching or self.volts != self._volts_driven:
            self._drive(now)
        self.io.check(now)

    def _direction(self, wire: Wire, was: int) -> int:
        """From the very latest reading, since a smoothed one can lag."""
        signal = wire.signals.ma
        raw = self.io.inputs.latest.get(signal)
        ma = self.ma(wire) if raw is None else self._calibration.corrected(signal, raw)
        return polarised(was, ma, _FLOWS_MA, _STOPS_MA)

    def _drive(self, now: int) -> None:
        outputs, self._volts_driven = {LINE_SOURCE: self.volts}, self.volts
        for name in list(self._switching):
            wire, feed = self.wires[name], self.feeds[name]
            line = interface.sense(self._relays[name], wire, {}, now, self.io.rig.timing)
            line = self._relays[name] = interface.switch(line, feed, now)
            outputs.update(interface.relays(line, wire, feed))
            if line.wake() is None:
                self._switching.discard(name)
        self._driven_at = self.clock.now()
        self.io.drive(outputs)


def _extend(changes: list[tuple[int, N]], at: int, value: N) -> None:
    if not changes or value != changes[-1][1]:
        changes.append((max(at, changes[-1][0] if changes else 0), value))
        del changes[:-_LONGEST_TRACE]


def _check_measures(io: RigIO) -> None:
    for device in io.devices.values():
        if not device.measures and any(point.scale for point in device.inputs):
            raise DeviceError(device.name, ". It ".join(device.warnings) or "cannot measure")


def thinned(trace: list[tuple[int, float]]) -> list[tuple[int, float]]:
    """A trace of times and currents, without the sensor's noise."""
    kept = trace[:1]
    for point in trace:
        if abs(point[1] - kept[-1][1]) >= _NOISE_MA:
            kept.append(point)
    return kept
