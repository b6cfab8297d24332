"""A whole rig by signal name, whatever mixture of devices it is wired to."""

from collections.abc import Iterable, Mapping

from firmware_bridge.device import Device, DeviceError, Timebase
from firmware_bridge.devices import make_devices
from wiring.points import Point
from wiring.read_point import HEARTBEAT
from wiring.rig import Rig

HEARTBEAT_MS = 50
DEADBAND = 0.0015  # of an analogue input's range; a smaller change is noise
_PWM_TOLERANCE = 0.02
_NEVER = 2**62


class RigIO:
    def __init__(self, rig: Rig, time: Timebase, devices: dict[str, Device] | None = None) -> None:
        self.rig, self._time = rig, time
        self.devices = devices or make_devices(rig, time)
        self.sampled_at: int | None = None  # by a device's own stamp, for the last `sense`
        self.readable: list[int] = []
        self._open: set[str] = set()
        self._line_relays = rig.line_relays
        self._signal = {point: name for name, point in {**rig.outputs, **rig.inputs}.items()}
        self._samples: dict[str, float] = {}
        self._raw: dict[Point, float] = {}
        self._values: dict[str, float] = {}
        self._written: dict[Point, float] = {}
        self._pulsing: set[Point] = set()
        self._poll_at: dict[str, int] = {}
        self._pushing: list[Device] = []
        self._check_at = dict.fromkeys(self.devices, 0)
        self._heartbeat_at = _NEVER

    @property
    def poll_at(self) -> int:
        return min(self._poll_at.values(), default=_NEVER)

    @property
    def check_at(self) -> int:
        return min(self._heartbeat_at, *self._check_at.values())

    @property
    def backlog(self) -> bool:
        return any(device.backlog for device in self._pushing)

    def claims(self) -> list[str]:
        return [claim for device in self.devices.values() for claim in device.claims()]

    def open(self) -> None:
        """Open what is closed, and start from all off. Any device that opens is made safe."""
        if failures := self.reach() + self.all_off():
            raise failures[0]
        self._verify(self.devices.values())
        self._samples, self._raw = {}, {}
        self._pushing = [device for device in self.devices.values() if device.fileno() is not None]
        self.readable = [device.fileno() or 0 for device in self._pushing]
        polled = [d for d in self.devices.values() if d.inputs and d not in self._pushing]
        self._poll_at = {device.name: 0 for device in polled}

    def reach(self) -> list[DeviceError]:
        """Open every device that can be opened, and say why the others cannot."""
        failures = []
        for name, device in self.devices.items():
            if name not in self._open:
                try:
                    device.open()
                    self._open.add(name)
                except DeviceError as error:
                    device.close()
                    failures.append(error)
        return failures

    def close(self, name: str | None = None) -> None:
        self.readable, self._pushing = [], []
        for closing in [name] if name else self.devices:
            self.devices[closing].close()
            self._open.discard(closing)

    def start_heartbeat(self) -> None:
        self._heartbeat_at = 0 if HEARTBEAT in self.rig.outputs else _NEVER

    def sense(self, now: int, everything: bool = False) -> dict[str, float]:
        """The inputs that have changed: one change of each pushing device, and what is due."""
        changes: dict[str, float] = {}
        self.sampled_at = None
        for device in self._pushing:
            self._note(device.read(), changes)
            self.sampled_at = device.sampled_at if self.sampled_at is None else self.sampled_at
        for name, poll_at in self._poll_at.items():
            if everything or now >= poll_at:
                period = self.rig.devices[name].poll_ms
                self._poll_at[name] = now - now % period + period
                self._note(self.devices[name].read(), changes)
        return changes

    def drive(self, outputs: Mapping[str, float], pulses: Mapping[str, int] = {}) -> None:
        """Write the wired outputs that have changed, and then read them back.

        `pulses` says which of them will go off again, and in how many milliseconds.
        """
        changed: dict[str, dict[Point, float]] = {}
        for name, value in outputs.items():
            if value != self._values.get(name) and (point := self.rig.outputs.get(name)):
                self._values[name] = value
                if not self._leave_to_device(point, value, pulses.get(name)):
                    changed.setdefault(point.device, {})[point] = point.level(value)
        for name, levels in changed.items():
            self.devices[name].write(levels)
            self._written.update(levels)
        self._verify(self.devices[name] for name in changed)

    def check(self, now: int) -> None:
        """The chores that prove that we are alive. Only the scan may call this."""
        if now >= self._heartbeat_at:
            self._heartbeat_at = now + HEARTBEAT_MS
            self.drive({HEARTBEAT: 1 - self._values[HEARTBEAT]})
        for name, device in self.devices.items():
            if now >= self._check_at[name]:
                self._check_at[name] = now + device.check_ms
                device.refresh()
                self._compare(device, self._written)

    def all_off(self) -> list[DeviceError]:
        """Send off, settle, then the rest. It goes on past a device that fails, and returns why.

        If a send relay cannot be reached, its polarity relay is left as it is: dropping that
        alone would reverse a current that may still be flowing.
        """
        sends, outputs = self._line_relays, self.rig.outputs
        self._values, self._pulsing, self._heartbeat_at = dict.fromkeys(outputs, 0.0), set(), _NEVER
        failures = self._turn_off(sends, confirm=True)
        left = {negative for send, negative in sends.items() if send.device not in self._open}
        self._time.sleep(self.rig.timing.settle_ms + 1)
        rest = [point for point in outputs.values() if point not in sends and point not in left]
        return failures + self._turn_off(rest, confirm=False)

    def _leave_to_device(self, point: Point, value: float, pulse_ms: int | None) -> bool:
        """A device that times a pulse also ends it, however late we are."""
        device = self.devices[point.device]
        if value and pulse_ms and device.times_pulses:
            device.pulse(point, pulse_ms)
            self._pulsing.add(point)
            return True
        ending = point in self._pulsing
        self._pulsing.discard(point)
        return ending

    def _turn_off(self, points: Iterable[Point], confirm: bool) -> list[DeviceError]:
        levels = {point: point.level(0) for point in points}
        self._written.update(levels)
        failures = []
        for name, device in self.devices.items():
            own = {point: level for point, level in levels.items() if point.device == name}
            if own and name in self._open:
                try:
                    device.write(own)
                    if confirm:
                        self._compare(device, own)
                except DeviceError as error:
                    self.close(name)
                    failures.append(error)
        return failures

    def _note(self, readings: Mapping[Point, float], changes: dict[str, float]) -> None:
        for point, raw in readings.items():
            if raw != self._raw.get(point):
                signal, value = self._signal[point], self._value(point, raw)
                self._raw[point] = raw
                if self._has_moved(signal, value, point):
                    changes[signal] = self._samples[signal] = value

    def _verify(self, devices: Iterable[Device]) -> None:
        for device in devices:
            self._compare(device, self._written)

    def _compare(self, device: Device, wanted: Mapping[Point, float]) -> None:
        for point, level in device.read_back().items():
            if abs(level - wanted.get(point, level)) > _PWM_TOLERANCE:
                raise DeviceError(
                    device.name,
                    f"does not hold {self._signal[point]} ({point}) as it was written. "
                    "Has it lost power, or is something else driving it?",
                )

    def _value(self, point: Point, raw: float) -> float:
        if point.scale is None:
            return float(bool(raw) != point.active_low)
        if raw == 0 and point.scale.low != 0:
            raise DeviceError(
                point.device,
                f"reads 0 for {self._signal[point]} ({point}), which is what it reads with "
                "nothing connected. Check the converter and the sensor's supply",
            )
        return round(point.scale.value(raw), 2)

    def _has_moved(self, signal: str, value: float, point: Point) -> bool:
        least = abs(point.scale.high - point.scale.low) * DEADBAND if point.scale else 0
        return signal not in self._samples or abs(value - self._samples[signal]) > least
