"""Signed sensing across the isolation: optocouplers for a direction, amplifiers for a value."""

from typing import NamedTuple

from emulator.line.wire import Wire
from wiring.design.host import Host
from wiring.design.netlist import GROUND, REGULATED
from wiring.design.source import most_volts
from wiring.design.values import in_series, nearest, ohms_text
from wiring.points import Scale

# The H11L1 has a Schmitt trigger, which switches at about this; 1.6 mA at worst.
COUPLER_AMPS, COUPLER_VOLTS = 0.001, 1.15
_FIXED_SHARE = 0.55  # of the resistance before the LEDs; the trimmer is the rest
_TRIMMERS_OHMS = (500, 1000, 2000, 5000, 10_000)
_STRONG_AMPS = 0.032  # the load is exact midway, by ratio, between the pick-up and this
# The AMC1200.
_INPUT_VOLTS, _GAIN, _INPUT_OHMS = 0.25, 8, 28_000
_DIVIDER_OHMS, _DIFFERENCE_OHMS = 100_000, 20_000


class Coupled(NamedTuple):
    """A load that the optocouplers lie across."""

    outer: str
    inner: str
    led_ohms: float


def load(host: Host, wire: Wire, outer: str, inner: str, ohms: float) -> Coupled | None:
    """The resistor is made larger by what the optocouplers beside it take."""
    volts, coupled = most_volts(host, wire), None
    ohms = max(ohms, 1)
    if any(name in host.rig.inputs for name in (wire.signals.sense_in, wire.signals.sense_out)):
        pick_up_amps = wire.pick_up_ma / 1000
        led_ohms = max(ohms * pick_up_amps - COUPLER_VOLTS, 0.1) / COUPLER_AMPS
        amps = (pick_up_amps * _STRONG_AMPS) ** 0.5
        ohms *= amps / (amps - max(ohms * amps - COUPLER_VOLTS, 0) / led_ohms)
        coupled = Coupled(outer, inner, led_ohms)
    host.design.resistor(outer, inner, ohms, volts**2 / ohms)
    return coupled


def couplers(host: Host, wire: Wire, coupled: Coupled | None) -> None:
    if coupled is None:
        return
    design, (outer, inner, led_ohms) = host.design, coupled
    note = f"Set the trimmer so that the sensors switch at {wire.pick_up_ma:g} mA."
    design.sheet(f"The {wire.name} wire's optocouplers", note)
    fixed_ohms, trim, led = (
        nearest(_FIXED_SHARE * led_ohms),
        f"{wire.name}.trim",
        f"{wire.name}.leds",
    )
    design.resistor(outer, trim, fixed_ohms, most_volts(host, wire) ** 2 / led_ohms)
    set_ohms = led_ohms - fixed_ohms
    size = ohms_text(next((ohms for ohms in _TRIMMERS_OHMS if ohms > 2 * set_ohms), 20_000))
    ref = design.part("RV", f"Trimmer, {size}, 0.5 W, multi-turn", size, set_ohms)
    design.draw(ref, "trimmer", ("end", trim), ("wiper", led))
    # Each LED keeps the reverse voltage off the other.
    coupler(host, wire.signals.sense_in, led, inner)
    coupler(host, wire.signals.sense_out, inner, led)


def coupler(host: Host, signal: str, anode: str, cathode: str) -> None:
    design = host.design
    if signal not in host.rig.inputs:
        design.diode(anode, cathode, "1N4148")
        return
    ref = design.part("U", "H11L1 optocoupler", "H11L1")
    design.draw(ref, "led", ("1 A", anode), ("2 K", cathode))
    rail, _ = host.logic(host.rig.inputs[signal].device)
    design.draw(ref, "box", ("6 VCC", rail), ("4 OUT", host.senses(signal)), ("5 GND", GROUND))


def shunt_ohms(host: Host, signal: str) -> float:
    scale = _scale(host, signal)
    return sum(in_series(1000 * _INPUT_VOLTS / _reach(scale))) if scale else 0


def current(host: Host, signal: str, outer: str, inner: str) -> None:
    if scale := _scale(host, signal):
        _open_sheet(host, signal, scale, "mA")
        _amplifier(host, signal, outer, inner, scale, shunt_ohms(host, signal) / 1000)


def voltage(host: Host, signal: str, line: str, back: str) -> None:
    if scale := _scale(host, signal):
        _open_sheet(host, signal, scale, "V")
        share, tap = min(_INPUT_VOLTS / _reach(scale), 0.1), f"{signal}.tap"
        lower_ohms = 1 / ((1 / share - 1) / _DIVIDER_OHMS - 1 / _INPUT_OHMS)
        host.design.resistor(line, tap, _DIVIDER_OHMS)
        host.design.resistor(tap, back, lower_ohms)
        _amplifier(host, signal, tap, back, scale, share)


def _scale(host: Host, signal: str) -> Scale | None:
    return point.scale if (point := host.rig.inputs.get(signal)) else None


def _reach(scale: Scale) -> float:
    return max(abs(scale.low), abs(scale.high))


def _open_sheet(host: Host, signal: str, scale: Scale, unit: str) -> None:
    _, volts = host.logic(host.rig.inputs[signal].device)
    note = f"It gives 0 V at {scale.low:g} {unit}, and {volts:g} V at {scale.high:g} {unit}."
    if scale.low * scale.high > 0:
        note = "This circuit needs a range that includes zero, and this one does not."
    host.design.sheet(f"The {signal} sensor", note)


def _amplifier(
    host: Host, signal: str, plus: str, minus: str, scale: Scale, volts_each: float
) -> None:
    """An isolation amplifier, and a difference amplifier that fits its swing to the converter."""
    design, point = host.design, host.rig.inputs[signal]
    rail, full_volts = host.logic(point.device)
    five, up, down, p, n = (f"{signal}.{net}" for net in ("5V", "up", "down", "p", "n"))
    power = design.chip("B0505S-1W", "isolated converter", ("2 VIN", REGULATED), ("1 GND", GROUND))
    design.draw(power, "box", ("4 +VO", five), ("3 0V", minus))
    design.resistor(five, minus, 220, 0.12)  # unloaded, its output rises
    design.capacitor(five, minus, 0.1)
    inputs = ("2 VINP", plus), ("3 VINN", minus), ("4 GND1", minus), ("1 VDD1", five)
    isolator = design.chip("AMC1200", "isolation amplifier", *inputs)
    design.draw(
        isolator, "box", ("8 VDD2", rail), ("7 OUTP", up), ("6 OUTN", down), ("5 GND2", GROUND)
    )
    design.capacitor(rail, GROUND, 0.1)
    span = scale.high - scale.low
    gain_ohms = _DIFFERENCE_OHMS * full_volts / (abs(span) * volts_each * _GAIN)
    design.resistor(up if span > 0 else down, p, _DIFFERENCE_OHMS)
    zero = min(1, max(0, -scale.low / span))  # where in the converter's range zero lies
    for end, share in ((rail, zero), (GROUND, 1 - zero)):
        if share:
            design.resistor(p, end, gain_ohms / share)
    design.resistor(down if span > 0 else up, n, _DIFFERENCE_OHMS)
    design.resistor(n, signal, gain_ohms)
    pins = ("IN+", p), ("OUT", signal), ("IN-", n), ("V+", rail), ("V-", GROUND)
    design.chip("MCP6001", "rail-to-rail op-amp", *pins)
    host.terminal(point, signal)
