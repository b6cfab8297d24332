"""The RPi.GPIO factory. Inputs are polled, so its broken edge detection does not matter."""

from typing import Any

ADVICE = 'RPi.GPIO works only on a Raspberry Pi 4 or older. On a Pi 5 use factory = "lgpio"'


def make_factory(name: str, chip: int | None) -> Any:
    from gpiozero.pins.rpigpio import RPiGPIOFactory

    return RPiGPIOFactory()
