"""The line must be looked at twice within the shortest thing that happens on it."""

from collections.abc import Iterator

from emulator.line.wire import Wire
from wiring.check.finding import Finding, error
from wiring.rig import Rig, bus_of
from wiring.tables import BridgeTable, RtuTable

JERK_MS, QUICKEST_BEAT_MS = 60, 80  # both assumed
_CHARACTERS, _TURNAROUND_MS = 22, 2  # a request, its reply, and the silence after each


def too_slow(rig: Rig) -> Iterator[Finding]:
    wires = rig.instrument.wires
    jerks = any(wire.signals.send and wire.signals.breaker for wire in wires)
    what, shortest_ms = ("the jerk", JERK_MS) if jerks else ("a quick beat", QUICKEST_BEAT_MS)
    missed = f"so it can miss {what} of {shortest_ms} ms"
    for name in dict.fromkeys(device for wire in wires for device in _sensing(rig, wire)):
        table, bus_ms = rig.devices[name], _bus_ms(rig, name)
        if 2 * bus_ms > shortest_ms:
            problem = f"at this baud rate {name} may be read only every {bus_ms:.0f} ms, {missed}"
            cure = "Set the modules and baud to 115200, or give this one a port of its own"
            yield error(rig, "polling", ("devices", name, "baud"), problem, cure)
        if 2 * table.poll_ms > shortest_ms and not isinstance(table, BridgeTable):
            problem = f"{name} is read only every {table.poll_ms} ms, {missed}"
            key = ("devices", name, "poll-ms")
            yield error(rig, "polling", key, problem, "Set poll-ms to 10 or less")
    if 2 * (delay_ms := rig.timing.operate_delay_ms) > QUICKEST_BEAT_MS:
        problem = f"a delay of {delay_ms} ms leaves too little of a {QUICKEST_BEAT_MS} ms beat"
        cure = f"Set operate-delay-ms to {QUICKEST_BEAT_MS // 2} or less"
        yield error(rig, "polling", ("timing", "operate-delay-ms"), problem, cure)


def _sensing(rig: Rig, wire: Wire) -> list[str]:
    sensors = (wire.signals.sense_in, wire.signals.sense_out, wire.signals.ma)
    return [rig.inputs[name].device for name in sensors if name in rig.inputs]


def _bus_ms(rig: Rig, device: str) -> float:
    """One turn of a serial bus: each kind of input of each unit, and the read-back of outputs."""
    table = rig.devices[device]
    if not isinstance(table, RtuTable):
        return 0
    sharing = {name for name, other in rig.devices.items() if bus_of(other) == bus_of(table)}
    requests = len({(p.device, p.kind) for p in rig.inputs.values() if p.device in sharing})
    requests += len({p.device for p in rig.outputs.values() if p.device in sharing})
    bits = 9 + table.stop_bits + (table.parity != "none")
    return requests * (1000 * _CHARACTERS * bits / table.baud + _TURNAROUND_MS)
