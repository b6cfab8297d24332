"""A simulated copy of a rig, its twin, in this process and with no protocol in between."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from random import Random

from emulator.line.section import LineEnd, Section
from emulator.line.wire import OPEN, Current, Port, Wire
from firmware_bridge.device import Device
from firmware_bridge.rig_io import RigIO
from hil_rigs.daemon.clock import Clock
from hil_rigs.virtual.rig_end import RigEnd
from hil_rigs.virtual.rig_faults import Wear
from hil_rigs.virtual.rig_parts import Converter, RigParts
from hil_rigs.virtual.rough import Rough
from hil_rigs.virtual.rs485 import Rs485
from wiring.points import Point
from wiring.rig import Rig
from wiring.tables import RtuTable

NOISE = 0.001  # of an analogue input's range, as a standard deviation


class DummyLoad:
    """A resistor across each wire, where the far instrument would be."""

    def __init__(self, wires: Sequence[Wire], ohms: float | None) -> None:
        self.wires, self._port = wires, OPEN if ohms is None else Port(0.0, ohms)

    def ports(self) -> list[Port]:
        return [self._port] * len(self.wires)

    def step(self, currents: Sequence[Current], now: int) -> None:
        """A resistor does nothing."""

    def wake(self) -> None:
        return None


class VirtualClock(Clock):
    shared = True

    def __init__(self, section: Section, ends: Sequence[RigEnd]) -> None:
        self._section, self._ends = section, ends

    def now(self) -> int:
        return self._section.now

    def sleep(self, ms: int) -> None:
        self._section.run_until(self._section.now + ms)
        self._stall()

    def wait(self, poll_at: int, deadline: int, readable: Sequence[int]) -> None:
        """Polls that would find nothing are left out."""
        began_at = self.now()
        while self.now() < deadline and not any(end.news for end in self._ends):
            self._section.advance(deadline)
        self._section.run_until(min(poll_at, deadline))
        self.skipped_ms = self.now() - began_at
        self._stall()
        for end in self._ends:
            end.news = False

    def _stall(self) -> None:
        if stalls := self._ends[0].stalls:
            self._section.run_until(stalls.over_at(self.now()))


class TwinDevice(Device):
    check_ms = 10_000

    def __init__(
        self,
        name: str,
        end: RigEnd,
        now: Callable[[], int],
        noise: Random | None,
        exchange: Callable[[], None] = lambda: None,
    ) -> None:
        """`exchange` lets the time of one request and its reply pass."""
        super().__init__(name, end.rig)
        self._end, self._now, self._exchange = end, now, exchange
        self._noise = None if end.rough else noise  # a rough bench has its own

    def open(self) -> None:
        """It is always there."""

    def close(self) -> None:
        """It is always there."""

    def read(self) -> dict[Point, float]:
        self._exchange()
        now = self._now()
        return {point: self._reading(point, now) for point in self.inputs}

    def write(self, levels: Mapping[Point, float]) -> None:
        self._exchange()
        for point, level in levels.items():
            self._end.write(point, level, self._now())

    def read_back(self) -> dict[Point, float]:
        self._exchange()
        return {point: self._end.read(point) for point in self.outputs}

    def claims(self) -> list[str]:
        return []

    def _reading(self, point: Point, now: int) -> float:
        if point.scale is None:
            return self._end.read(point)
        raw = self._end.sample(point, now)
        if self._noise is None:
            return raw
        return max(0, round(raw + self._noise.gauss(0, NOISE * point.scale.full)))


def twin_io(
    end: RigEnd, clock: Clock, noise: Random | None = None, rig: Rig | None = None
) -> RigIO:
    """`rig` is the file that the host is given, if that is not the very one that was built."""
    devices: dict[str, Device] = {
        name: TwinDevice(name, end, clock.now, noise, _exchange(end, name, clock))
        for name in end.rig.devices
    }
    return RigIO(rig or end.rig, clock, devices)


def _exchange(end: RigEnd, device: str, clock: Clock) -> Callable[[], None]:
    table, station = end.rig.devices[device], end.rig.settings.station
    if not isinstance(table, RtuTable):
        return lambda: None
    wire = Rs485(table, f"{station} RS-485", end.rough)
    wire.add_unit(table.unit, f"{station} {device}")
    return partial(clock.sleep, wire.exchange_ms(table.unit))


def worn(rig: Rig, wear: Wear, rough: Rough | None = None) -> RigEnd:
    end = RigEnd(rig, rough)
    end.wear = wear
    for name in rig.outputs:
        end.energise(name, 0)
    return end


def dummy_load(rig: Rig, wear: Wear) -> LineEnd:
    ohms = rig.bench.dummy_ohms if wear.load_ohms is None else wear.load_ohms
    return DummyLoad(rig.instrument.wires, ohms)


def on_the_bench(far: LineEnd, end: RigEnd, levels_ma: Sequence[float] = ()) -> Section:
    """A rig's leads go straight to what it tests, with no filter between."""
    henries = end.rough.henries if end.rough else 0
    return Section(far, end, end.rig.bench.line_ohms, False, henries, levels_ma)


def on_dummy_loads(rig: Rig, wear: Wear, rough: Rough | None = None) -> tuple[RigIO, Clock]:
    end = worn(rig, wear, rough)
    section = on_the_bench(dummy_load(rig, wear), end)
    clock = VirtualClock(section, [end])
    clock.sleep(100)
    if rough:
        rig = replace(rig, settings=rig.settings._replace(line_volts=metered_volts(rig, rough)))
    return twin_io(end, clock, Random(0), rig), clock


def metered_volts(rig: Rig, rough: Rough) -> float:
    """A builder writes line-volts as a meter reads it, and the rig's own test relies on that."""
    wire = next(wire for wire in rig.instrument.wires if wire.signals.send)
    return round(wire.volts * RigParts(rig, rough).battery(wire).factor, 2)


def converters(rig: Rig, rough: Rough | None) -> dict[str, Converter]:
    """The errors of a twin's analogue inputs, which commissioning would have found."""
    parts = RigParts(rig, rough)
    return {name: parts.converter(name) for name, point in rig.inputs.items() if point.scale}
