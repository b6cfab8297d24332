"""The local supply, and the relay that takes the supplies away when the heartbeat stops."""

from wiring.design.host import PULL_OHMS, Host
from wiring.design.netlist import GROUND, LOCAL
from wiring.design.values import fuse_amps
from wiring.loads import COIL_VOLTS, load_ma, switched
from wiring.read_point import HEARTBEAT

LAMP_MA = 100  # allowed for an output whose coil-ohms is not given
_ELECTRONICS_MA = 600
_HOLD_OHMS, _HOLD_MICROFARADS = 240_000, 1  # the timer runs for their product


def local_supply(host: Host) -> None:
    design, rig = host.design, host.rig
    design.sheet("Supplies", "Nothing on 0V may touch the line's return or its batteries.")
    load_amps = (_ELECTRONICS_MA + sum(load_ma(rig, n) or LAMP_MA for n in switched(rig))) / 1000
    amps = fuse_amps(load_amps)
    what = f"Local supply, regulated, {COIL_VOLTS:g} V, {amps:g} A or more"
    design.supply("local.raw", GROUND, COIL_VOLTS, what)
    design.fuse("local.raw", LOCAL, amps)
    design.diode(GROUND, LOCAL, "1N5401")  # a reversed supply blows the fuse


def heartbeat(host: Host) -> None:
    if HEARTBEAT not in host.rig.outputs:
        return
    design = host.design
    design.sheet(
        "Heartbeat",
        "The supply relay drops 0.24 s after the last beat, and cuts the line batteries. The "
        "capacitor then holds the line relays a moment longer, so that they move on a dead line.",
    )
    host.sinks(host.rig.outputs[HEARTBEAT], HEARTBEAT)
    coupler = host.lights(HEARTBEAT, HEARTBEAT)
    design.draw(coupler, "box", ("4 C", LOCAL), ("3 E", "timer.in"))
    design.resistor("timer.in", GROUND, PULL_OHMS)
    design.resistor(LOCAL, "timer.rc", _HOLD_OHMS)
    design.capacitor("timer.rc", GROUND, _HOLD_MICROFARADS)
    timing = ("4 A", "timer.in"), ("6 Q", "timer.out"), ("2 RC", "timer.rc")
    tied = ("3, 5, 16", LOCAL), ("1, 8, 11, 12, 13", GROUND)
    design.chip("CD4538", "retriggerable timer", *timing, *tied)
    pins = ("G", "timer.out"), ("D", "supply.coil"), ("S", GROUND)
    design.chip("2N7000", "MOSFET", *pins, letter="Q")
    what = "Relay, 4 changeover poles of 5 A, 12 V coil of 100 mA or less (such as MY4)"
    relay = host.relays[HEARTBEAT] = design.part("K", what, "supply")
    design.draw(relay, "coil", ("A1", LOCAL), ("A2", "supply.coil"))
    design.diode("supply.coil", LOCAL)
    host.coil_supply, host.line_coil_supply = "+12V.cut", "+12V.held"
    design.rails |= {host.coil_supply, host.line_coil_supply}
    design.makes(relay, 1, LOCAL, host.coil_supply)
    design.resistor(host.coil_supply, "hold.in", 4.7, 0.3)  # spares the contact the inrush
    design.diode("hold.in", host.line_coil_supply)
    design.capacitor(host.line_coil_supply, GROUND, 2200)
