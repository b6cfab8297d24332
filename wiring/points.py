"""A point is where a signal is wired: `device:kind:address`, with `!` in front if active-low."""

from collections.abc import Mapping
from typing import NamedTuple

from emulator.errors import BadInput
from emulator.text import choose, quote
from wiring.document import key_name
from wiring.profile import profiles
from wiring.tables import DeviceTable, ModbusTable, PointTable

_GPIO_SPANS = {"pin": range(28), "pwm": range(28), "adc": range(8)}
_MCP3008_FULL_SCALE = 1023


class Scale(NamedTuple):
    """An analogue reading of 0 stands for `low`, and one of `full` for `high`."""

    low: float
    high: float
    full: int

    def value(self, raw: float) -> float:
        return self.low + (self.high - self.low) * raw / self.full

    def raw(self, value: float) -> int:
        return round(min(1, max(0, (value - self.low) / (self.high - self.low))) * self.full)


class Point(NamedTuple):
    device: str
    kind: str
    address: int
    active_low: bool = False
    scale: Scale | None = None
    duty: float = 1.0

    def __str__(self) -> str:
        return f"{self.device}:{self.kind}:{self.address}"

    @property
    def terminal(self) -> tuple[str, int]:
        """The same for two points of a device that are one piece of metal."""
        return "pin" if self.kind == "pwm" else self.kind, self.address

    def level(self, value: float) -> float:
        """The electrical level, from 0 to 1, that gives an output this value."""
        level = value * self.duty if self.kind == "pwm" else float(value > 0)
        return 1 - level if self.active_low else level


def parse_point(entry: PointTable, use: str, devices: Mapping[str, DeviceTable]) -> Point:
    """`use` is outputs, digital or analogue."""
    text = key_name(entry.point)
    parts = [part.strip() for part in text.removeprefix("!").split(":")]
    if len(parts) != 3:
        raise BadInput(f'{quote(entry.point)} is not a point. Write "device:kind:number"')
    device = devices[choose("device", parts[0], devices)]
    point = Point(parts[0], _kind(parts[1], use, device), _address(parts[2]), text.startswith("!"))
    _check_address(point, device)
    if use == "analogue":
        return point._replace(scale=_scale(entry, point, device))
    if (entry.low, entry.high, entry.full_scale) != (None, None, None):
        raise BadInput("low, high and full-scale are only for analogue inputs. Remove them")
    if entry.duty != 1 and point.kind != "pwm":
        raise BadInput("duty is only for a pwm point. Remove it")
    return point._replace(duty=entry.duty)


def _kind(word: str, use: str, device: DeviceTable) -> str:
    allowed: tuple[str, ...] = getattr(device, use)
    if word not in allowed and word in (*device.outputs, *device.digital, *device.analogue):
        what = {"outputs": "an output", "digital": "a digital input"}.get(use, "an analogue input")
        raise BadInput(f"{what} cannot be on a point of kind '{word}'. Use {' or '.join(allowed)}")
    return choose("kind of point", word, allowed)


def _address(word: str) -> int:
    try:
        return int(word[:12], 16 if word.startswith("0x") else 10)
    except ValueError:
        raise BadInput(f"a point ends in a whole number, not {quote(word)}") from None


def _check_address(point: Point, device: DeviceTable) -> None:
    if isinstance(device, ModbusTable):
        profile = profiles()[device.profile]
        if (span := profile.span(point.kind)) is None:
            raise BadInput(f"the {profile.title} has no point of kind '{point.kind}'")
        addresses = range(span.first, span.first + span.count)
        cure = "Addresses are those on the wire, so a manual's 40001 is holding 0"
    else:
        addresses, cure = _GPIO_SPANS[point.kind], "Pins go by GPIO number, not by header position"
    if point.address not in addresses:
        raise BadInput(
            f"there is no {point}: they run from {addresses[0]} to {addresses[-1]}. {cure}"
        )


def _scale(entry: PointTable, point: Point, device: DeviceTable) -> Scale:
    if entry.low is None or entry.high is None or entry.low == entry.high or point.active_low:
        raise BadInput(
            "an analogue input needs the values at the two ends of its range, and no '!'. "
            f'Write {{ point = "{point}", low = -100, high = 100 }}'
        )
    usual: int | None = _MCP3008_FULL_SCALE
    if isinstance(device, ModbusTable):
        usual = profiles()[device.profile].full_scale
    if (full := entry.full_scale or usual) is None:
        raise BadInput("add full-scale: the number that the device reads at the top of its range")
    return Scale(entry.low, entry.high, full)
