"""From each output to its coil, lamp or needle. Every coil is switched on its 0V side."""

from collections import defaultdict

from wiring.design.host import PULL_OHMS, Host
from wiring.design.netlist import GROUND, LOCAL
from wiring.design.supply import LAMP_MA
from wiring.loads import driver_of, line_relays, moves_a_meter, switched
from wiring.read_point import FEEDBACK

_CHANNELS = 8
_METER_AMPS = 0.001


def outputs(host: Host) -> None:
    design, rig = host.design, host.rig
    design.sheet("Drivers", "Each joins its coil to 0V. On a pin, a resistor holds it off at boot.")
    groups = defaultdict(list)
    for name in switched(rig):
        point = rig.outputs[name]
        if host.is_module(point):
            host.sinks(point, f"{name}.coil")
        else:
            groups[point.device, point.active_low, driver_of(rig, name)].append(name)
    for names in groups.values():
        for first in range(0, len(names), _CHANNELS):
            _board(host, names[first : first + _CHANNELS])
    design.sheet("Coils", "Each diode carries its coil's current when the driver opens.")
    for name in switched(rig):
        _load(host, name)
    design.sheet("Needles", "Current through the movement from + to - swings it to the right.")
    _needles(host)


def poles(host: Host, name: str) -> int:
    """A polarity relay uses two poles for the battery, so its feedback needs a third."""
    reverses = any(wire.signals.negative == name for wire in host.rig.instrument.wires)
    return 4 if reverses and FEEDBACK + name in host.rig.inputs else 2


def _board(host: Host, names: list[str]) -> None:
    design, point = host.design, host.rig.outputs[names[0]]
    rail, volts = host.logic(point.device)
    darlington = driver_of(host.rig, names[0]) == "uln2803"
    if darlington:
        ref = design.chip("ULN2803", "driver", ("10 COM", LOCAL), ("9 GND", GROUND))
    else:
        level = "low, with its own VCC pin" if point.active_low else "high"
        what = (
            f"Relay board, 8 channels, 12 V coils, optocoupled, triggered {level}, at {volts:g} V"
        )
        ref = design.part("A", what, "relay board", apart=True)
        design.draw(
            ref, "box", ("DC+", LOCAL), ("DC-", GROUND), *[("VCC", rail)] * point.active_low
        )
    for n, name in enumerate(names, start=1):
        host.terminal(host.rig.outputs[name], name)
        if darlington:
            design.draw(ref, "box", (f"{n} IN", name), (f"{19 - n} OUT", f"{name}.coil"))
        else:
            design.draw(
                ref, "box", (f"IN{n}", name), (f"NO{n}", f"{name}.coil"), (f"COM{n}", GROUND)
            )
        design.resistor(name, rail if point.active_low else GROUND, PULL_OHMS)


def _load(host: Host, name: str) -> None:
    design, point, net = host.design, host.rig.outputs[name], f"{name}.coil"
    if name in line_relays(host.rig):
        _relay(host, name, host.line_coil_supply)
        return
    if FEEDBACK + name in host.rig.inputs or (host.is_module(point) and point.driver):
        _relay(host, name, host.coil_supply)
        design.makes(host.relays[name], 1, GROUND, net := f"{name}.load")
    if point.coil_ohms:
        shape, what = "coil", f"Coil for {name}, 12 V, {point.coil_ohms:g} Ω"
    else:
        shape, what = "lamp", f"Lamp or sounder for {name}, 12 V, {LAMP_MA} mA or less"
    ref = design.part("L", what, name, apart=True)
    design.draw(ref, shape, ("+", host.coil_supply), ("-", net))
    design.diode(net, host.coil_supply)


def _relay(host: Host, name: str, supply: str) -> None:
    what = f"Relay, {poles(host, name)} changeover poles of 2 A, 12 V coil, under 10 ms"
    relay = host.relays[name] = host.design.part("K", what, name)
    host.design.draw(relay, "coil", ("A1", supply), ("A2", f"{name}.coil"))
    host.design.diode(f"{name}.coil", supply)


def _needles(host: Host) -> None:
    """A centre-zero meter lies between two pins, so that each swings it its own way."""
    design, rig = host.design, host.rig
    sides: dict[str, dict[str, str]] = defaultdict(dict)
    for name in rig.outputs:
        if moves_a_meter(rig, name):
            needle, _, side = name.rpartition("-")
            sides[needle][side] = name
    for needle, names in sides.items():
        point = rig.outputs[next(iter(names.values()))]
        rail, volts = host.logic(point.device)
        order = ("left", "right") if point.active_low else ("right", "left")
        plus, minus = (names.get(side, rail if point.active_low else GROUND) for side in order)
        if plus in rig.outputs:
            host.terminal(rig.outputs[plus], plus)
        design.resistor(plus, f"{needle}.meter", volts * point.duty / _METER_AMPS)
        ref = design.part("P", "Meter, centre zero, 1-0-1 mA", needle, apart=True)
        design.draw(ref, "meter", ("+", f"{needle}.meter"), ("-", minus))
        if minus in rig.outputs:
            host.terminal(rig.outputs[minus], minus)
