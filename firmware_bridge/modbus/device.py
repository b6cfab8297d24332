"""One Modbus unit: its points, read and written in blocks."""

import socket
import struct
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress

from pymodbus.pdu import ModbusPDU, bit_message, register_message

from firmware_bridge.device import Device, DeviceError
from firmware_bridge.modbus.bus import Bus, BusError
from wiring.points import Point
from wiring.profile import profiles
from wiring.rig import Rig, bus_of
from wiring.tables import ModbusTable, RtuTable, TcpTable

_READS: dict[str, type[ModbusPDU]] = {
    "coil": bit_message.ReadCoilsRequest,
    "input": bit_message.ReadDiscreteInputsRequest,
    "holding": register_message.ReadHoldingRegistersRequest,
    "register": register_message.ReadInputRegistersRequest,
}
_BITS = ("coil", "input")
_WIDEST_GAP = 16  # reading this many unused addresses is cheaper than another request
_LONGEST_BLOCK = 120
# If we die, a send relay's pulse runs out first, whichever of them was given last.
_RETRIGGER_MS, SEND_PULSE_MS, OTHER_PULSE_MS = 400, 1000, 1600


class TimedPulse(bit_message.WriteSingleCoilRequest):
    """Function 05 with a time for its value, which pymodbus's own request cannot carry."""

    def x_encode(self) -> bytes:
        return struct.pack(">HH", self.address, self.count)


def blocks(points: Iterable[Point], gap: int) -> list[list[Point]]:
    """Points in runs of one kind, whose addresses step by no more than `gap`."""
    runs: list[list[Point]] = []
    for point in sorted(points, key=lambda p: (p.kind, p.address)):
        run = runs[-1] if runs else []
        near = run and run[0].kind == point.kind and point.address - run[-1].address <= gap
        if near and point.address - run[0].address < _LONGEST_BLOCK:
            run.append(point)
        else:
            runs.append([point])
    return runs


class ModbusDevice(Device):
    def __init__(self, name: str, rig: Rig, table: ModbusTable, bus: Bus) -> None:
        super().__init__(name, rig)
        self._table, self._bus, self._profile = table, bus, profiles()[table.profile]
        self._input_blocks = blocks(self.inputs, _WIDEST_GAP)
        self._output_blocks = blocks(self.outputs, _WIDEST_GAP)
        self._sends = set(rig.line_relays)
        self._pulse = self._profile.pulse if table.timed_pulses else None
        self._held: set[Point] = set()  # on, by pulses that must be given again
        self.check_ms = min(_RETRIGGER_MS, (table.watchdog_ms or 60_000) // 3)

    def open(self) -> None:
        try:
            self._bus.open(self.name)
        except BusError as error:
            raise DeviceError(self.name, str(error)) from None
        # An echoing adapter makes a write succeed with no device there. A read cannot.
        self.read_back()
        self.read()
        self._check_modes()

    def close(self) -> None:
        self._held.clear()
        self._bus.close(self.name)

    def read(self) -> dict[Point, float]:
        return self._read_blocks(self._input_blocks)

    def read_back(self) -> dict[Point, float]:
        off = (0, self._profile.off_value)
        found = self._read_blocks(self._output_blocks)
        return {point: float(raw not in off) for point, raw in found.items()}

    def write(self, levels: Mapping[Point, float]) -> None:
        timed = {p for p, level in levels.items() if self._pulse and level and not p.active_low}
        self._held = self._held - levels.keys() | timed
        self._trigger(timed)
        for run in blocks(levels.keys() - timed, gap=1):
            if run[0].kind == "coil":
                self._write_coils(run[0].address, [bool(levels[point]) for point in run])
                continue
            for point in run:  # relay boards of this sort take one register at a time
                value = self._profile.on_value if levels[point] else self._profile.off_value
                self._write_register(point.address, value)

    def refresh(self) -> None:
        self._trigger(self._held)

    def claims(self) -> list[str]:
        bus = bus_of(self._table)
        if isinstance(self._table, TcpTable):
            with suppress(OSError, UnicodeError):
                bus = (socket.gethostbyname(self._table.host), str(self._table.port))
        unit = f"{':'.join(bus)} unit {self._table.unit}"
        return [f"{unit} {point.kind} {point.address}" for point in self.outputs]

    def _trigger(self, points: Iterable[Point]) -> None:
        for point in sorted(points, key=lambda point: (point in self._sends, point.address)):
            assert self._pulse is not None
            ms = SEND_PULSE_MS if point in self._sends else OTHER_PULSE_MS
            address = self._pulse.first + point.address
            self._ask_at(TimedPulse(address=address, count=ms // self._pulse.unit_ms))

    def _read_blocks(self, runs: list[list[Point]]) -> dict[Point, float]:
        found: dict[Point, float] = {}
        for run in runs:
            first = run[0].address
            values = self._read(run[0].kind, first, run[-1].address - first + 1)
            found.update({point: values[point.address - first] for point in run})
        return found

    def _read(self, kind: str, address: int, count: int) -> Sequence[int]:
        request = _READS[kind](address=address, count=count)
        if kind in _BITS:  # bits come padded to whole bytes
            return self._ask(request, lambda reply: len(reply.bits) == -(-count // 8) * 8).bits
        return self._ask(request, lambda reply: len(reply.registers) == count).registers

    def _write_coils(self, address: int, bits: list[bool]) -> None:
        if len(bits) == 1:
            single = bit_message.WriteSingleCoilRequest(address=address, bits=bits)
            self._ask(single, lambda reply: (reply.address, reply.bits[0]) == (address, bits[0]))
        else:
            many = bit_message.WriteMultipleCoilsRequest(address=address, bits=bits)
            self._ask(many, lambda reply: (reply.address, reply.count) == (address, len(bits)))

    def _write_register(self, address: int, value: int) -> None:
        self._ask_at(
            register_message.WriteSingleRegisterRequest(address=address, registers=[value])
        )

    def _ask_at(self, request: ModbusPDU) -> None:
        self._ask(request, lambda reply: reply.address == request.address)

    def _ask(self, request: ModbusPDU, fits: Callable[[ModbusPDU], bool]) -> ModbusPDU:
        request.dev_id = self._table.unit
        try:
            return self._bus.ask(request, fits, self._table)
        except BusError as error:
            raise DeviceError(self.name, ". ".join([str(error), *self._advice()])) from None

    def _advice(self) -> list[str]:
        advice = [self._profile.advice] if self._profile.advice else []
        if isinstance(self._table, RtuTable):
            echoes = "does not echo" if self._table.local_echo else "echoes"
            setting = str(not self._table.local_echo).lower()
            advice.append(f"If the adapter {echoes} what it sends, set local-echo = {setting}")
        return advice

    def _check_modes(self) -> None:
        if (mode := self._profile.mode) is None:
            return
        for point in (*self.outputs, *self.inputs):
            address = mode.first + point.address
            if point.kind == mode.of and self._read("holding", address, 1)[0] != mode.value:
                raise DeviceError(
                    self.name,
                    f"cannot use {point}. {mode.cure}: "
                    f"write {mode.value} to holding register {address:#06x}",
                )
