"""A whole rig by signal name, whatever mixture of devices it is wired to."""

from collections.abc import Callable, Iterable, Mapping

from firmware_bridge.device import Device, DeviceError
from firmware_bridge.devices import make_devices
from wiring.points import Point
from wiring.rig import Rig

READ_BACK_MS = 500  # besides after each write: a module that lost its power has let go
DEADBAND = 0.002  # of an analogue input's range; a smaller change is noise
_PWM_TOLERANCE = 0.02


class RigIO:
    def __init__(self, rig: Rig, sleep_ms: Callable[[int], None]) -> None:
        self.rig, self._sleep_ms = rig, sleep_ms
        self.devices = make_devices(rig)
        self._open: set[str] = set()
        self._lines = [wire.signals for wire in rig.instrument.wires if wire.signals.send]
        self._signal = {point: name for name, point in {**rig.outputs, **rig.inputs}.items()}
        self._samples: dict[str, float] = {}
        self._written: dict[Point, float] = {}
        self._poll_at = {name: 0 for name, device in self.devices.items() if device.inputs}
        self.read_back_at = 0

    @property
    def poll_at(self) -> int:
        return min(self._poll_at.values())

    def claims(self) -> list[str]:
        return [claim for device in self.devices.values() for claim in device.claims()]

    def open(self) -> None:
        """Open what is closed, and start from all off. Any device that opens is made safe."""
        failures = []
        for name, device in self.devices.items():
            if name not in self._open:
                try:
                    device.open()
                    self._open.add(name)
                except DeviceError as error:
                    device.close()
                    failures.append(error)
        failures += self.all_off()
        self._samples.clear()
        if failures:
            raise failures[0]
        self._verify(self.devices.values())

    def close(self, name: str | None = None) -> None:
        for closing in [name] if name else self.devices:
            self.devices[closing].close()
            self._open.discard(closing)

    def sense(self, now: int, everything: bool = False) -> dict[str, float]:
        """The inputs that have changed, from the devices that are due to be polled."""
        changes = {}
        for name, poll_at in self._poll_at.items():
            if everything or now >= poll_at:
                period = self.rig.devices[name].poll_ms
                self._poll_at[name] = now - now % period + period
                for point, raw in self.devices[name].read().items():
                    signal, value = self._signal[point], self._value(point, raw)
                    if self._has_moved(signal, value, point):
                        changes[signal] = value
        self._samples.update(changes)
        return changes

    def drive(self, outputs: Mapping[str, float]) -> None:
        """Write the wired outputs that have changed, and then read them back."""
        wired = self.rig.outputs
        levels = {
            point: point.level(outputs[name]) for name, point in wired.items() if name in outputs
        }
        changed = {p: level for p, level in levels.items() if self._written.get(p) != level}
        touched = [self.devices[name] for name in dict.fromkeys(p.device for p in changed)]
        for device in touched:
            self._write(device, changed)
        self._verify(touched)

    def check(self, now: int) -> None:
        if now >= self.read_back_at:
            self.read_back_at = now + READ_BACK_MS
            self._verify(self.devices.values())

    def all_off(self) -> list[DeviceError]:
        """Send off, settle, then the rest. It goes on past a device that fails, and returns why.

        If a send relay cannot be reached, its polarity relay is left as it is: dropping that
        alone would reverse a current that may still be flowing.
        """
        outputs = self.rig.outputs
        sends = {outputs[line.send]: outputs.get(line.negative) for line in self._lines}
        failures = self._turn_off(sends, confirm=True)
        left = {negative for send, negative in sends.items() if send.device not in self._open}
        self._sleep_ms(self.rig.timing.settle_ms + 1)
        rest = [point for point in outputs.values() if point not in sends and point not in left]
        return failures + self._turn_off(rest, confirm=False)

    def _turn_off(self, points: Iterable[Point], confirm: bool) -> list[DeviceError]:
        levels = {point: point.level(0) for point in points}
        failures = []
        for name, device in self.devices.items():
            if name in self._open and any(point.device == name for point in levels):
                try:
                    self._write(device, levels)
                    if confirm:
                        self._compare(device, levels)
                except DeviceError as error:
                    self.close(name)
                    failures.append(error)
        return failures

    def _write(self, device: Device, levels: Mapping[Point, float]) -> None:
        own = {point: level for point, level in levels.items() if point.device == device.name}
        device.write(own)
        self._written.update(own)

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
