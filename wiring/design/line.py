"""One wire's interface, from its terminal to the return.

    line - fuse - break - needle's ohms - send -+- rest load - return
                                                +- polarity - battery

Fuses and sensors are part of the ohms that they lie in, so the far end sees a real instrument.
"""

from emulator.line.wire import Wire
from wiring.design import sensing, source
from wiring.design.host import Host
from wiring.design.netlist import FUSE_OHMS, GROUND
from wiring.read_point import HEARTBEAT

FUSE_AMPS = 0.25
_LIMITER_OHMS, _LIMITER_WATTS = 10, 3  # with no needle in series; a short then blows the fuse


def interface(host: Host, wire: Wire) -> None:
    design = host.design
    design.sheet(
        f"The {wire.name} wire", "Relays are drawn with their coils off, which is at rest."
    )
    if wire.is_tone:
        _tone(host, wire)
        return
    back, net = return_net(host, wire), f"{wire.name}.fused"
    block = design.part("X", "Terminal block, 2 ways", wire.name, apart=True)
    design.draw(block, "terminal", ("line", line_net(wire)))
    design.fuse(line_net(wire), net, FUSE_AMPS)
    if breaker := host.relays.get(wire.signals.breaker):
        design.breaks(breaker, 1, net, net := f"{wire.name}.made")
    inside, spent_ohms = net, FUSE_OHMS
    if shunt_ohms := sensing.shunt_ohms(host, wire.signals.ma):
        design.resistor(
            net, net := f"{wire.name}.shunt", shunt_ohms, _amps(host, wire) ** 2 * shunt_ohms
        )
    shunt, spent_ohms = (inside, net), spent_ohms + shunt_ohms
    coupled = None
    if wire.series_ohms:
        spare_ohms = wire.series_ohms - spent_ohms
        coupled = sensing.load(host, wire, net, net := f"{wire.name}.needle", spare_ohms)
        spent_ohms = 0
    at_rest = _rest(host, wire, net, wire.rest_ohms - spent_ohms)
    _battery(host, wire)
    _outside(host, wire, block)
    sensing.couplers(host, wire, coupled or at_rest)
    sensing.current(host, wire.signals.ma, *shunt)
    sensing.voltage(host, wire.signals.volts, inside, back)


def line_net(wire: Wire) -> str:
    """Not its bare name, which may also be an output's: the bell wire is not the bell."""
    return f"{wire.name}.wire"


def return_net(host: Host, wire: Wire) -> str:
    return "earth" if host.rig.return_by == "earth" else f"{wire.name}.return"


def _amps(host: Host, wire: Wire) -> float:
    """Into a shorted line, or else as much as the fuse allows."""
    return source.most_volts(host, wire) / wire.series_ohms if wire.series_ohms else FUSE_AMPS


def _rest(host: Host, wire: Wire, net: str, ohms: float) -> sensing.Coupled | None:
    design, back, name = host.design, return_net(host, wire), wire.name
    send, feed = host.relays.get(wire.signals.send), f"{name}.feed"
    if send and ohms == float("inf"):
        design.makes(send, 1, net, feed)
        return None
    if send:
        design.changeover(send, 1, net, net := f"{name}.rest", feed)
    drain = host.relays.get(wire.signals.drain)
    if drain:
        design.changeover(drain, 1, net, net := f"{name}.relay", f"{name}.drain")
    if not wire.series_ohms:
        return sensing.load(host, wire, net, back, ohms)
    volts = source.most_volts(host, wire)
    design.resistor(net, back, ohms, (volts / (wire.series_ohms + ohms)) ** 2 * ohms)
    if drain:
        design.resistor(f"{name}.drain", back, wire.drain_ohms, volts**2 / wire.drain_ohms)
    return None


def _battery(host: Host, wire: Wire) -> None:
    """Each wire has its own, since a shared one could not be reversed for one wire alone."""
    if not wire.signals.send:
        return
    design, name, back = host.design, wire.name, return_net(host, wire)
    negative, supply = host.relays.get(wire.signals.negative), host.relays.get(HEARTBEAT)
    minus = f"{name}.minus" if negative else back
    plus = source.feed(host, wire, minus, FUSE_AMPS)
    if supply:
        pole = 2 + [w.name for w in host.rig.instrument.wires if w.signals.send].index(name)
        design.makes(supply, pole, plus, plus := f"{name}.live")
    if negative:
        design.changeover(negative, 1, f"{name}.feed", plus, minus)
        design.changeover(negative, 2, back, minus, plus)
    else:
        design.resistor(plus, f"{name}.feed", _LIMITER_OHMS, _LIMITER_WATTS)


def _outside(host: Host, wire: Wire, block: str) -> None:
    design, bench, net, back = host.design, host.rig.bench, line_net(wire), return_net(host, wire)
    design.sheet("Outside the rig", _RETURNS[host.rig.return_by])
    volts, far_ohms = source.most_volts(host, wire), bench.dummy_ohms or 0
    amps = volts / max(1, wire.series_ohms + bench.line_ohms + far_ohms)
    if bench.line_ohms:
        design.resistor(net, net := f"{wire.name}.far", bench.line_ohms, amps**2 * bench.line_ohms)
    if far_ohms:
        design.resistor(net, back, far_ohms, amps**2 * far_ohms)
    else:
        what = f"The far end's terminals for its {wire.joins} wire (not bought)"
        far = design.part("X", what, f"far {wire.joins}", apart=True)
        design.draw(
            far, "box", ("line", net), (host.rig.return_by.replace("metallic", "return"), back)
        )
    design.draw(block, "terminal", ("return", back))


_RETURNS = {
    "earth": "All wires return by the one earth terminal. On a bench, join it to the far end's "
    "earth terminal by a wire, and not to the mains earth. A series resistor is line-ohms: take "
    "off what a long wire already has.",
    "metallic": "Each wire has its own return, and nothing is earthed. A series resistor is "
    "line-ohms: take off what a long wire already has.",
}


def _tone(host: Host, wire: Wire) -> None:
    design, rig, (send, detect) = host.design, host.rig, (wire.signals.send, wire.signals.sense_in)
    what = "150 Hz bell equipment, transformer-coupled to its pair (not designed here)"
    unit = design.part("A", what, "150 Hz unit", apart=True)
    if send in host.relays:
        design.makes(host.relays[send], 1, GROUND, "tone.key")
        keyed = ("key", "tone.key")
    else:
        host.terminal(rig.outputs[send], send)
        keyed = ("square wave in", send)
    if rig.inputs[detect].kind == "tone":
        host.terminal(rig.inputs[detect], detect)
        heard = ("square wave out", detect)
    else:
        heard = ("detector contact", host.senses(detect))
    design.draw(unit, "box", keyed, heard, ("common", GROUND))
