"""How far the drawn circuits may be from their nominal values.

The rough bench and the Monte Carlo of the measuring rig both draw their rigs from here.
"""

from collections.abc import Callable
from typing import NamedTuple

from wiring.rig import Rig
from wiring.tables import BridgeTable

Draw = Callable[[str, str, float, float, int], float]  # part, quantity, low, high and digits

# The HCPL-7510. Its output spans its reference for this much at its input. The gain's limit is
# from its data sheet. The others are assumed: docs/circuits.md compares them with its figures.
AMPLIFIER_SPAN_VOLTS = 0.512
_GAIN, _GAIN_PPM = 0.05, 300
_OFFSET_MV, _OFFSET_UV = 6, 20  # a drift is for each degree
_RATED_CELSIUS = 25
_RESISTOR, _RESISTOR_PPM = 0.01, 50
_REGULATOR = 0.01
_MOST_DEGREES = 20  # between a room and the rated temperature

BATTERY_GAIN, BATTERY_OHMS = (0.92, 1.08), (1, 10)

# The supply as a meter sets it, the divider, and what the optocoupler's output drops.
SOURCE_GAIN = (0.975, 1.012)
NEEDLE_SHARE = 0.05  # one standard resistor stands for the needle, to within this
TRIMMED = (0.97, 1.03)  # an optocoupler's threshold, as a share of the wanted one


class InputErrors(NamedTuple):
    """An analogue input reads `gain` times the truth, and `zero` more, in its own unit."""

    gain: float
    zero: float
    gain_per_degree: float
    zero_per_degree: float

    def at(self, celsius: float) -> tuple[float, float]:
        """The gain and the zero."""
        warmer = celsius - _RATED_CELSIUS
        return self.gain + warmer * self.gain_per_degree, self.zero + warmer * self.zero_per_degree


def most_gain_error(rig: Rig, signal: str) -> float:
    """Of an analogue input that has not been calibrated, with every part at its limit."""
    worst = input_errors(rig, signal, lambda part, quantity, low, high, digits: high)
    return worst.at(_RATED_CELSIUS + _MOST_DEGREES)[0] - 1


def input_errors(rig: Rig, signal: str, draw: Draw) -> InputErrors:
    point, station = rig.inputs[signal], rig.settings.station
    assert point.scale is not None
    part, span = f"{station} {signal}", abs(point.scale.high - point.scale.low)
    resistors = 2 if signal.endswith("-volts") else 1  # a divider, or a shunt
    most, most_ppm = _GAIN + resistors * _RESISTOR, _GAIN_PPM + resistors * _RESISTOR_PPM
    # A bridge's converter and its amplifiers share one reference, whose error then cancels.
    reference = 1.0
    if not isinstance(rig.devices[point.device], BridgeTable):
        reference = draw(f"{station} 5 V", "reference", 1 - _REGULATOR, 1 + _REGULATOR, 3)
    each_mv = span / AMPLIFIER_SPAN_VOLTS / 1000
    return InputErrors(
        reference * draw(part, "gain", 1 - most, 1 + most, 3),
        each_mv * draw(part, "offset-mv", -_OFFSET_MV, _OFFSET_MV, 2) + (reference - 1) * span / 2,
        draw(part, "drift-ppm", -most_ppm, most_ppm, 0) / 1e6,
        each_mv * draw(part, "drift-uv", -_OFFSET_UV, _OFFSET_UV, 0) / 1000,
    )
