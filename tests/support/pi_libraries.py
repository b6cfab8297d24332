"""Stand-ins for the lgpio and RPi.GPIO modules, under gpiozero's real pin factories."""

import sys
import types
from pathlib import Path

from gpiozero.pins.local import LocalPiFactory

from firmware_bridge.gpio import lgpio as lgpio_factory

PI_4 = 0xC03111


class Header:
    """Remembers every level that each pin was driven to. `loops` wires inputs to outputs."""

    def __init__(self, loops):
        self.loops, self.driven, self.outputs, self.pulls = loops, {}, set(), {}

    def drive(self, pin, level):
        self.outputs.add(pin)
        self.driven.setdefault(pin, []).append(int(level))

    def release(self, pin, pulled_up):
        self.outputs.discard(pin)
        self.pulls[pin] = int(pulled_up)

    def level(self, pin):
        source = self.loops.get(pin, pin)
        return self.driven[source][-1] if source in self.outputs else self.pulls.get(pin, 0)


def install(monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, name, module)
    for stale in ("gpiozero.pins.lgpio", "gpiozero.pins.rpigpio"):
        sys.modules.pop(stale, None)
    monkeypatch.setattr(LocalPiFactory, "_get_revision", lambda self: PI_4)


def fake_lgpio(monkeypatch, folder, header, labels=("pinctrl-bcm2711",)):
    lgpio = types.ModuleType("lgpio")
    lgpio.opened = []
    lgpio.__dict__.update(
        error=type("error", (Exception,), {}),
        SET_PULL_NONE=128,
        SET_PULL_UP=32,
        SET_PULL_DOWN=64,
        RISING_EDGE=1,
        FALLING_EDGE=2,
        BOTH_EDGES=3,
        gpiochip_open=lambda chip: lgpio.opened.append(chip) or chip,
        gpiochip_close=lambda handle: None,
        gpio_get_chip_info=lambda handle: [0, 54, f"gpiochip{handle}", labels[handle]],
        gpio_claim_input=lambda handle, pin, flags=0: header.release(pin, flags == 32),
        gpio_claim_output=lambda handle, pin, level=0, flags=0: header.drive(pin, level),
        gpio_free=lambda handle, pin: None,
        gpio_get_mode=lambda handle, pin: 2 * (pin in header.outputs),
        gpio_read=lambda handle, pin: header.level(pin),
        gpio_write=lambda handle, pin, level: header.drive(pin, level),
        tx_pwm=lambda handle, pin, hz, duty: header.drive(pin, duty),
        spi_open=lambda port, device, baud, flags: 1,
        spi_close=lambda handle: None,
        spi_xfer=lambda handle, data: (3, bytes([0, 0x02, 0xFF])),
    )
    for chip in range(len(labels)):
        Path(folder, f"gpiochip{chip}").touch()
    monkeypatch.setattr(lgpio_factory, "DEVICE_FOLDER", folder)
    install(monkeypatch, "lgpio", lgpio)
    return lgpio


def fake_rpi_gpio(monkeypatch, header):
    """It has no edge detection at all, like the real one on kernel 6.6."""
    gpio = types.ModuleType("RPi.GPIO")
    names = "IN OUT I2C SPI HARD_PWM SERIAL UNKNOWN PUD_UP PUD_DOWN PUD_OFF BOTH RISING FALLING BCM"

    def setup(pin, mode, pull=None, initial=0):
        header.drive(pin, initial) if mode == "OUT" else header.release(pin, pull == "PUD_UP")

    class SpiDev:
        mode, lsbfirst, cshigh, bits_per_word = 0, False, False, 8
        open = close = lambda *_: None

        def xfer2(self, data):
            return [0, 0x02, 0xFF]

    gpio.__dict__.update(
        {name: name for name in names.split()},
        setmode=lambda mode: None,
        setwarnings=lambda on: None,
        setup=setup,
        input=header.level,
        output=header.drive,
        cleanup=lambda pin=None: header.release(pin, False),
        gpio_function=lambda pin: "OUT" if pin in header.outputs else "IN",
    )
    package = types.ModuleType("RPi")
    package.GPIO = gpio
    monkeypatch.setattr("gpiozero.pins.local.SpiDev", SpiDev)
    install(monkeypatch, "RPi", package)
    install(monkeypatch, "RPi.GPIO", gpio)
