"""A Pi's header on the bench: gpiozero's mock pins and an MCP3008, wired to one rig's end."""

from collections.abc import Callable
from functools import partial
from typing import Any

from gpiozero.pins.mock import MockFactory, MockPWMPin, MockSPIDevice

from firmware_bridge.gpio import mock
from hil_rigs.bench.bench import Bench
from hil_rigs.bench.rig_end import RigEnd
from wiring.points import Point

_CLOCK, _MOSI, _MISO, _SELECTS = 11, 10, 9, (8, 7)


class _WiredPin(MockPWMPin):  # type: ignore[misc]
    def __init__(self, factory: Any, info: Any, bench: Bench, end: RigEnd, point: Point) -> None:
        self._read, self._write = partial(bench.read, end, point), partial(bench.write, end, point)
        self._off, self._is_output = point.level(0), point in end.rig.outputs.values()
        super().__init__(factory, info)

    def output_with_state(self, state: float) -> None:
        self._function = "output"
        self._set_state(state)

    def close(self) -> None:
        if self._is_output:  # the driver's pull resistor takes over
            self._write(self._off)
        self._function = "input"

    def _get_state(self) -> float:
        return self._read()

    def _set_state(self, value: float) -> None:
        self._write(float(value))


class Mcp3008(MockSPIDevice):  # type: ignore[misc]
    def __init__(self, factory: Any, select: int, convert: Callable[[int], int]) -> None:
        super().__init__(_CLOCK, _MOSI, _MISO, _SELECTS[select], pin_factory=factory)
        self._convert = convert

    def on_bit(self) -> None:
        """A start bit, a mode bit and three of channel; then a sample bit, a null and ten."""
        bits = self.rx_buf
        if True in bits and len(bits) - bits.index(True) == 5:
            channel = sum(bit << place for place, bit in enumerate(reversed(bits[-3:])))
            self.tx_word(self._convert(channel), 12)


class _Board(MockFactory):  # type: ignore[misc]
    def close(self) -> None:
        """A header outlives the program that opens it."""

    def pin(self, name: Any, pin_class: Any = None, **options: Any) -> Any:
        for _, info in self.board_info.find_pin(name):
            if info in self.pins:
                return self.pins[info]
        return super().pin(name, pin_class, **options)


def wire_board(bench: Bench, end: RigEnd, device: str, adc_select: int) -> None:
    board = _Board()
    points = [
        p for p in (*end.rig.outputs.values(), *end.rig.inputs.values()) if p.device == device
    ]
    channels = {point.address: point for point in points if point.kind == "adc"}
    for point in points:
        if point.kind != "adc":
            board.pin(point.address, _WiredPin, bench=bench, end=end, point=point)
    if channels:
        Mcp3008(board, adc_select, lambda channel: int(bench.read(end, channels[channel])))
    mock.boards[device] = board
    bench.resources.callback(mock.boards.pop, device, None)
