"""Serves the twin of a lab's own rig file, so that the rig can be rehearsed before it is built.

A copy of the file is written, in which the devices' addresses differ. No address in the
original is ever opened, and whatever is done with the copy is marked as simulated.
"""

from collections.abc import Sequence
from copy import deepcopy
from pathlib import Path

from emulator.errors import BadInput
from emulator.line.section import LineEnd
from emulator.settings import Settings
from hil_rigs.virtual.bench import Bench
from hil_rigs.virtual.layout import Hardware, build_twin
from hil_rigs.virtual.modbus import RtuServer, TcpServer
from hil_rigs.virtual.rig_end import RigEnd
from hil_rigs.virtual.rig_text import Table, claim_rig_files, tables_text, write_rig_file
from hil_rigs.virtual.rough_instrument import with_contacts
from hil_rigs.virtual.served_pins import PinServer
from hil_rigs.virtual.twin import DummyLoad, metered_volts
from hil_rigs.virtual.virtual_end import VirtualEnd
from wiring.reference import far_end
from wiring.rig import Rig, bus_of, parse_rig
from wiring.tables import BridgeTable, DeviceTable, RtuTable, TcpTable


def facing(rig: Rig) -> Settings:
    """A sound instrument for the far end of this rig, with tokens of other numbers."""
    ours = rig.settings
    tokens = min(ours.tokens, rig.instrument.capacity - ours.tokens)
    first_token = 1 if ours.first_token > tokens else ours.first_token + ours.tokens
    return far_end(ours)._replace(tokens=max(0, tokens), first_token=first_token)


def serve_twins(
    bench: Bench, rigs: Sequence[Rig], folder: Path, port: int, far: VirtualEnd | None
) -> dict[str, Path]:
    """Two rigs face each other. One faces `far`, or else its dummy loads. Returns their copies."""
    paths = _copies(rigs, folder)
    claim_rig_files(paths.values())
    ports = [port]  # for the first TCP device; any other takes one that is free
    on_load = far is None and len(rigs) == 1
    twins = [_twin(bench, rig, paths[rig.settings.station], ports, on_load) for rig in rigs]
    rig = rigs[-1]
    other: LineEnd = DummyLoad(rig.instrument.wires, rig.bench.dummy_ohms)
    if far is not None:
        far.probed_by, other = twins[0], with_contacts(far, bench.rough)
    line_ohms = rig.bench.line_ohms or (0 if on_load else rig.instrument.usual_line_ohms)
    bench.join(twins[0] if len(rigs) == 2 else other, twins[-1], line_ohms, filters=not on_load)
    return paths


def twin_for_test(bench: Bench, rig: Rig, folder: Path, port: int) -> tuple[Path, RigEnd]:
    """The copy and its twin. The caller joins that to what it is to test."""
    (path,) = _copies([rig], folder).values()
    claim_rig_files([path])
    return path, _twin(bench, rig, path, [port])


def _copies(rigs: Sequence[Rig], folder: Path) -> dict[str, Path]:
    names = [Path(rig.document.source).name for rig in rigs]
    paths = {}
    for number, (rig, name) in enumerate(zip(rigs, names, strict=True), start=1):
        path = folder / (name if names.count(name) == 1 else f"{number}-{name}")
        if path.resolve() == Path(rig.document.source).resolve():
            raise BadInput("its copy would replace it. Name another folder with --dir", str(path))
        paths[rig.settings.station] = path
    if len(paths) < len(rigs):
        problem = "the other rig's station has this name too. Change one"
        raise rigs[-1].document.error(problem, "instrument", "station")
    if len({tuple(wire.name for wire in rig.instrument.wires) for rig in rigs}) > 1:
        problem = "the two rigs do not have the same wires. Give them the same type and area"
        raise rigs[-1].document.error(problem, "instrument", "type")
    return paths


def _twin(bench: Bench, rig: Rig, path: Path, ports: list[int], metered: bool = False) -> RigEnd:
    """With `metered`, the copy gives the voltage that a rough bench's battery really has."""
    data = deepcopy(rig.document.data)
    buses: dict[tuple[str, ...], tuple[Hardware, Table]] = {}
    servers = {}
    for name, table in rig.devices.items():
        if (bus := bus_of(table)) not in buses:
            link = path.resolve().with_name(f"{path.stem}-{len(buses) + 1}.tty")
            buses[bus] = _serve(bench, table, link, ports)
        servers[name], address = buses[bus]
        data["devices"][name] |= address
    timing = data.setdefault("timing", {})
    timing.pop("shared-clock", None)
    timing |= {"shared-clock": bench.keeper.port} if bench.keeper else {}
    end = build_twin(bench, parse_rig(tables_text(data), str(path)), servers)
    if metered and bench.rough:
        data["instrument"]["line-volts"] = metered_volts(rig, bench.rough)
    write_rig_file(path, tables_text(data))
    return end


def _serve(
    bench: Bench, table: DeviceTable, link: Path, ports: list[int]
) -> tuple[Hardware, Table]:
    if isinstance(table, TcpTable):
        server = TcpServer(bench, ports.pop() if ports else 0)
        return server, {"host": "127.0.0.1", "port": server.port}
    if isinstance(table, RtuTable):
        return RtuServer(bench, link), {"port": str(link)}
    if isinstance(table, BridgeTable):
        from hil_rigs.virtual.bridge import BridgeBoard

        return BridgeBoard(bench, link), {"port": str(link)}
    header = PinServer(bench)
    return header, {"factory": "served", "port": header.port}
