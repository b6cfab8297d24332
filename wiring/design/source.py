"""A wire's battery: fixed, or set by the host through an optocoupler."""

from emulator.line.wire import Wire
from wiring.design.host import PULL_OHMS, Host
from wiring.read_point import LINE_SOURCE

_HEADROOM_VOLTS = 5
_PWM_VOLTS = 4.85  # the regulator's 5 V, less the optocoupler's drop
_LIMIT_OHMS = 3.3  # a transistor's 0.65 V across it limits the current to 200 mA


def most_volts(host: Host, wire: Wire) -> float:
    point = host.rig.outputs.get(LINE_SOURCE)
    return max(wire.volts, point.scale.high if point and point.scale else 0)


def feed(host: Host, wire: Wire, minus: str, fuse_amps: float) -> str:
    """Return the positive net. A battery that is put in backwards blows its fuse at once."""
    design, point = host.design, host.rig.outputs.get(LINE_SOURCE)
    volts = point.scale.high + _HEADROOM_VOLTS if point and point.scale else wire.volts
    raw, plus = f"{wire.name}.raw", f"{wire.name}.plus"
    what = f"Line supply, floating, adjustable, set to {volts:g} V, 1 A or more; or a battery"
    design.supply(raw, minus, volts, what)
    design.fuse(raw, plus, fuse_amps)
    design.diode(minus, plus, "1N5401")
    if not (point and point.scale):
        return plus
    design.sheet(f"The {wire.name} wire's adjustable source", "It gives 0 V unless it is driven.")
    if LINE_SOURCE not in design.nets():
        host.terminal(point, LINE_SOURCE)
    out = _regulator(host, wire.name, plus, minus, point.scale.high)
    design.sheet(f"The {wire.name} wire")
    return out


def _regulator(host: Host, name: str, plus: str, minus: str, high_volts: float) -> str:
    design = host.design
    five, pwm, rough, level, tap, base, emitter, out, amplified = (
        f"{name}.{net}"
        for net in ("5V", "pwm", "rough", "level", "tap", "base", "emitter", "source", "amp")
    )
    coupler = host.lights(LINE_SOURCE, name)
    design.chip("7805", "regulator", ("1 IN", plus), ("3 OUT", five), ("2 GND", minus))
    design.capacitor(five, minus, 0.1)
    design.draw(coupler, "box", ("4 C", five), ("3 E", pwm))
    design.resistor(pwm, minus, 1000)
    design.resistor(pwm, rough, 47_000)
    design.capacitor(rough, minus, 0.1)
    design.resistor(rough, level, 100_000)
    design.capacitor(level, minus, 0.022)
    rated = high_volts + _HEADROOM_VOLTS
    what = "op-amp" if rated <= 32 else f"op-amp, or rather one like it that stands {rated:g} V"
    pins = ("3 IN+", level), ("1 OUT", amplified), ("2 IN-", tap), ("8 V+", plus), ("4 V-", minus)
    design.chip("LM358", what, *pins)
    design.resistor(amplified, base, 1000, 0.3)
    pins_out = ("B", base), ("E", emitter), ("C", plus)
    design.chip("TIP122", "NPN Darlington, on a heat sink", *pins_out, letter="Q")
    design.resistor(emitter, out, _LIMIT_OHMS, 0.2)
    design.chip("2N3904", "NPN transistor", ("B", emitter), ("E", out), ("C", base), letter="Q")
    design.resistor(out, tap, PULL_OHMS * max(high_volts / _PWM_VOLTS - 1, 0.01))
    design.resistor(tap, minus, PULL_OHMS)
    design.diode(out, plus)  # these two carry what the far battery drives back into it
    design.diode(minus, out)
    return out
