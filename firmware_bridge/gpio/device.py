"""Pins, PWM and an MCP3008 on one header.

Levels are sampled and never debounced here: `bounce_time` means something different in each
factory, and loses short pulses.
"""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from firmware_bridge.device import Device, DeviceError
from firmware_bridge.gpio import lgpio, mock, rpigpio
from wiring.points import Point
from wiring.rig import Rig
from wiring.tables import GpioTable

_FACTORIES = {"lgpio": lgpio, "rpigpio": rpigpio, "mock": mock}


class GpioDevice(Device):
    def __init__(self, name: str, rig: Rig, table: GpioTable) -> None:
        super().__init__(name, rig)
        self._table = table
        self._factory: Any = None
        self._sensors: dict[Point, Any] = {}
        self._driven: dict[Point, Any] = {}

    def open(self) -> None:
        module = _FACTORIES[self._table.factory]
        with self._guard(f"cannot use the {self._table.factory} pin factory", module.ADVICE):
            self._factory = module.make_factory(self.name, self._table.chip)
        for point in self.inputs:
            with self._guard(f"cannot set up {point}"):
                self._sensors[point] = self._sensor(point)

    def close(self) -> None:
        for part in (*self._driven.values(), *self._sensors.values(), self._factory):
            with suppress(Exception):
                part.close()
        self._factory, self._sensors, self._driven = None, {}, {}

    def read(self) -> dict[Point, float]:
        with self._guard("cannot be read"):
            return {
                point: sensor.raw_value if point.kind == "adc" else float(sensor.state)
                for point, sensor in self._sensors.items()
            }

    def write(self, levels: Mapping[Point, float]) -> None:
        for point, level in levels.items():
            with self._guard(f"cannot drive {point}"):
                if point not in self._driven:
                    self._driven[point] = self._claim(point)
                self._driven[point].state = level if point.kind == "pwm" else int(level)

    def read_back(self) -> dict[Point, float]:
        with self._guard("cannot be read"):
            return {point: float(pin.state) for point, pin in self._driven.items()}

    def claims(self) -> list[str]:
        mocked = self._table.factory == "mock"
        header = f"mock {os.getpid()} {self.name}" if mocked else "header"
        return [f"{header} pin {point.address}" for point in self.outputs]

    def _sensor(self, point: Point) -> Any:
        if point.kind == "adc":
            import gpiozero

            # With SPI switched off gpiozero bit-bangs, and would go hunting for a default factory.
            gpiozero.Device.pin_factory = factory = self._factory
            select = self._table.adc_select
            return gpiozero.MCP3008(point.address, port=0, device=select, pin_factory=factory)
        pin = self._factory.pin(point.address)
        pin.input_with_pull("up" if point.active_low else "down")  # a broken wire reads as off
        return pin

    def _claim(self, point: Point) -> Any:
        """Claim a pin only when it is first written, and at its off level."""
        pin = self._factory.pin(point.address)
        pin.output_with_state(int(point.level(0)))
        if point.kind == "pwm":
            pin.frequency = self._table.pwm_hz
        return pin

    @contextmanager
    def _guard(self, problem: str, advice: str = "") -> Iterator[None]:
        try:
            yield
        except Exception as error:  # the pin libraries share no exception class
            detail = f"{problem}: {str(error).rstrip('.!')}"
            raise DeviceError(self.name, f"{detail}. {advice}" if advice else detail) from None
