"""The inputs that are not on the line: switches, relays' own contacts, and probes."""

from emulator.live.signals import handle_contacts
from wiring.design import sensing
from wiring.design.drives import poles
from wiring.design.host import Host
from wiring.design.netlist import GROUND
from wiring.read_point import FEEDBACK, PROBE_MA, PROBE_RELAY


def inputs(host: Host) -> None:
    design, rig = host.design, host.rig
    switches = (*rig.instrument.contacts, *handle_contacts(rig.instrument))
    design.sheet("Contacts", "Each is closed when its signal is true.")
    for name in rig.inputs:
        output = name.removeprefix(FEEDBACK)
        if name in switches:
            ref = design.part("S", f"Switch or contact for {name}, normally open", name, apart=True)
            design.draw(ref, "make", ("1", host.senses(name)), ("2", GROUND))
        elif output in host.relays:
            design.makes(host.relays[output], poles(host, output), host.senses(name), GROUND)
        elif output != name:
            host.senses(name)
    _probes(host)


def _probes(host: Host) -> None:
    design = host.design
    design.sheet(
        "Probes",
        "probe-relay goes across a coil that the instrument's polarised relay feeds, + to +. "
        "probe-ma goes in series with its lock coils, with the current going in at +.",
    )
    for name in (PROBE_RELAY, PROBE_MA):
        if name not in host.rig.inputs:
            continue
        plus, minus = f"{name}.plus", f"{name}.minus"
        block = design.part("X", "Terminal block, 2 ways", name, apart=True)
        design.draw(block, "terminal", ("+", plus))
        if name == PROBE_RELAY:
            design.resistor(plus, f"{name}.led", 1500, 0.4)
            design.diode(minus, f"{name}.led", "1N4148")
            sensing.coupler(host, name, f"{name}.led", minus)
        else:
            design.resistor(plus, minus, sensing.shunt_ohms(host, name), 0.5)
        design.draw(block, "terminal", ("-", minus))
    sensing.current(host, PROBE_MA, f"{PROBE_MA}.plus", f"{PROBE_MA}.minus")
