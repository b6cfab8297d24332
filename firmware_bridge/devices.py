"""Makes the back ends that a rig file names. Each library is imported only if it is needed."""

from typing import Any

from firmware_bridge.device import Device
from wiring.rig import Rig, bus_of
from wiring.tables import GpioTable, ModbusTable


def make_devices(rig: Rig) -> dict[str, Device]:
    """The devices that have a point on them, not yet opened."""
    buses: dict[tuple[str, ...], Any] = {}
    devices: dict[str, Device] = {}
    for name, table in rig.devices.items():
        outputs = [point for point in rig.outputs.values() if point.device == name]
        inputs = [point for point in rig.inputs.values() if point.device == name]
        if not (outputs or inputs):
            continue
        if isinstance(table, GpioTable):
            from firmware_bridge.gpio.device import GpioDevice

            devices[name] = GpioDevice(name, outputs, inputs, table)
        elif isinstance(table, ModbusTable):
            from firmware_bridge.modbus.bus import Bus
            from firmware_bridge.modbus.device import ModbusDevice

            bus = buses.setdefault(bus_of(table), Bus(table))
            devices[name] = ModbusDevice(name, outputs, inputs, table, bus)
    return devices
