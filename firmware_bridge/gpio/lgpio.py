"""The lgpio factory, which works on every Pi."""

import tempfile
from contextlib import chdir, suppress
from functools import cache
from pathlib import Path
from typing import Any

ADVICE = "Install it with: sudo apt install python3-lgpio, and check that you are in the gpio group"
DEVICE_FOLDER = Path("/dev")
_HEADER_LABELS = ("pinctrl-rp1", "pinctrl-bcm2711", "pinctrl-bcm2835")


def make_factory(name: str, chip: int | None) -> Any:
    # On import lgpio makes a pipe in the working directory, which may not be writable.
    with chdir(_scratch().name):
        import lgpio
        from gpiozero.pins.lgpio import LGPIOFactory, LGPIOPin

    class Pin(LGPIOPin):  # type: ignore[misc]
        def output_with_state(self, state: float) -> None:
            """gpiozero claims at 0 and then sets the level, which blips an active-low relay."""
            lgpio.gpio_claim_output(self.factory._handle, self._number, int(state))

    factory = LGPIOFactory(chip=_header_chip(lgpio) if chip is None else chip)
    factory.pin_class = Pin
    return factory


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="lineclear-lgpio-")


def _header_chip(lgpio: Any) -> int:
    """The Pi 5's chip number has moved between kernels, but its label has not."""
    for node in sorted(DEVICE_FOLDER.glob("gpiochip*")):
        with suppress(lgpio.error, ValueError):
            number = int(node.name.removeprefix("gpiochip"))
            handle = lgpio.gpiochip_open(number)
            try:
                if lgpio.gpio_get_chip_info(handle)[-1] in _HEADER_LABELS:
                    return number
            finally:
                lgpio.gpiochip_close(handle)
    raise OSError("no GPIO chip of a Raspberry Pi header can be opened")
