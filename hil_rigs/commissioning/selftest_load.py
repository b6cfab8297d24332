"""What the analogue inputs of one wire say of its dummy load, and of themselves.

The test has no meter. So on a rig that has not been commissioned, it cannot tell a small fault from
the tolerances of the sensors and the battery. Such a reading is neither a pass nor a failure.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from emulator.line.wire import Wire
from hil_rigs.commissioning.calibration import Calibration, Correction, wiring_of
from hil_rigs.commissioning.hands import SCALE
from wiring.design.tolerances import BATTERY_GAIN, BATTERY_OHMS, most_gain_error
from wiring.rig import Rig

LOAD_TOLERANCE = 0.10  # past this it is the wrong load, and no error of calibration
GAIN_TOLERANCE = 0.10
_IN_DOUBT = (
    "But the rig has no calibration against a meter, and the tolerances of its sensors and "
    "battery could explain that. Run lineclear commission"
)


class Finding(NamedTuple):
    subject: str
    outcome: Literal["pass", "fail", "not tested"]
    text: str
    # stuck, welded, swapped, open, slow, load or gain. If it was not tested, only a suspicion.
    fault: str = ""


class LoadReadings:
    def __init__(
        self,
        rig: Rig,
        wire: Wire,
        at_rest: Mapping[str, float],
        sending: Mapping[str, float],
        by_meter: Calibration,
    ) -> None:
        """`at_rest` and `sending` are the inputs as they read with no calibration."""
        self._rig, self._wire, self._at_rest, self._sending = rig, wire, at_rest, sending
        self._ohms = (rig.bench.dummy_ohms or 0) + rig.bench.line_ohms
        amps, names = wire.volts / (wire.series_ohms + self._ohms), wire.signals
        self._true = {names.ma: -1000 * amps, names.volts: amps * self._ohms}
        self.sensors = [name for name in self._true if name in rig.inputs]
        self._read = {
            name: by_meter.corrected(name, sending[name]) - by_meter.corrected(name, at_rest[name])
            for name in self.sensors
        }
        self._commissioned = by_meter.inputs.keys() >= {*self.sensors}

    def load(self) -> Finding:
        """A wrong load moves current and voltage opposite ways; a wrong gain moves only one."""
        wire, wanted, found = self._wire, self._ohms, []
        subject, names = f"{wire.name} load", wire.signals
        if names.ma in self._read:
            ma = max(0.01, abs(self._read[names.ma]))
            found.append(1000 * wire.volts / ma - wire.series_ohms)
        if names.volts in self._read:
            volts = min(abs(self._read[names.volts]), 0.9999 * wire.volts)
            found.append(wire.series_ohms * volts / (wire.volts - volts))
        if not found:
            return Finding(subject, "not tested", f"the rig has no {names.ma} input")
        nearest = min(found, key=lambda ohms: abs(ohms - wanted))
        if abs(nearest - wanted) <= LOAD_TOLERANCE * wanted:
            return Finding(subject, "pass", f"{nearest:.0f} Ω")
        if len(found) == 2 and abs(1000 * volts / ma - wanted) <= LOAD_TOLERANCE * wanted:
            battery = ma / 1000 * (wire.series_ohms + wanted)
            text = f"its battery gives {battery:.1f} V, not {wire.volts:g} V"
            return self._against(subject, text, "Correct line-volts", "load")
        reads = "open" if nearest > 20 * wanted else f"{max(0, nearest):.0f} Ω"
        text = f"it is {reads}, not {wanted:g} Ω"
        return self._against(subject, text, "Check the resistor and battery", "load")

    def gain(self, sensor: str) -> Finding:
        true, read = self._true[sensor], self._read[sensor]
        if not read or abs(true / read - 1) > GAIN_TOLERANCE:
            text = f"it reads {true:.1f} as {read:.1f}"
            return self._against(sensor, text, f"Check its sensor, and {SCALE}", "gain")
        correction = self.correction(sensor)
        return Finding(sensor, "pass", f"zero {correction.zero:+.2f}, gain {correction.gain:.3f}")

    def correction(self, sensor: str) -> Correction:
        zero = self._at_rest[sensor]
        gain = self._true[sensor] / (self._sending[sensor] - zero)
        return Correction(
            point=wiring_of(self._rig, sensor), zero=round(zero, 3), gain=round(gain, 4)
        )

    def _against(self, subject: str, text: str, cure: str, fault: str) -> Finding:
        if not self._commissioned and self._could_be_sound():
            return Finding(subject, "not tested", f"{text}. {_IN_DOUBT}", fault)
        return Finding(subject, "fail", f"{text}. {cure}", fault)

    def _could_be_sound(self) -> bool:
        """Whether one battery within its tolerance explains every sensor within its own."""
        loop_ohms = self._wire.series_ohms + self._ohms
        least, most = BATTERY_GAIN[0] * loop_ohms / (loop_ohms + BATTERY_OHMS[1]), BATTERY_GAIN[1]
        for sensor in self.sensors:
            share = self._read[sensor] / self._true[sensor]
            error = most_gain_error(self._rig, sensor)
            least, most = max(least, share / (1 + error)), min(most, share / (1 - error))
        return least <= most
