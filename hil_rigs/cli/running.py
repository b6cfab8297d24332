"""Commands that run an end, and make it safe."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from emulator.errors import BadInput
from hil_rigs.cli.options import (
    InstrumentType,
    Json,
    Limits,
    PairOptions,
    Panel,
    Records,
    RigFile,
    Speed,
)


def run(
    rig: RigFile,
    auto: Annotated[bool, Option("--auto", help="Add the automatic station master.")] = False,
    data: Annotated[
        Path | None, Option(metavar="DIR", help="Keep the journal here, not beside the rig file.")
    ] = None,
    panel: Panel = None,
    records: Records = None,
    limits: Limits = None,
    log: Annotated[bool, Option("--log", help="Log, even in a terminal.")] = False,
    json: Annotated[bool, Option("--json", help="Log one JSON object a line.")] = False,
) -> None:
    """Be one instrument on a rig: the daemon."""
    from hil_rigs.commands.run import run_rig

    if panel is None and (records or limits):
        raise BadInput("--records and --limits are for a bench test in the browser. Add --panel")
    if panel is None:
        raise typer.Exit(run_rig(rig, auto, data, log, json))
    from hil_rigs.commands.panel import Asked

    raise typer.Exit(run_rig(rig, auto, data, log, json, Asked(panel, records, limits)))


def simulate(
    kind: InstrumentType,
    options: PairOptions = None,
    io: Annotated[str, Option("--io", metavar="KIND", help="modbus-tcp, modbus-rtu or bridge.")] = (
        "modbus-tcp"
    ),
    far: Annotated[
        str,
        Option(
            metavar="WHO",
            help="Station A: daemon, or a virtual instrument that is auto or manual.",
        ),
    ] = "daemon",
    folder: Annotated[
        Path, Option("--dir", metavar="DIR", help="Write the rig files here.")
    ] = Path("virtual-bench"),
    port: Annotated[
        int, Option(min=0, max=65534, metavar="N", help="B's TCP port; A has the next. 0 is any.")
    ] = 5020,
    speed: Speed = 1,
    json: Annotated[bool, Option("--json", help="Log one JSON object a line.")] = False,
) -> None:
    """Serve the virtual bench, and write rig files for it."""
    from hil_rigs.commands.simulate import serve_bench

    raise typer.Exit(serve_bench([kind, *(options or [])], io, far, folder, port, speed, json))


def safe(rig: RigFile, json: Json = False) -> None:
    """Turn every output of a rig off, in the safe order."""
    from hil_rigs.commands.safe import make_safe

    raise typer.Exit(make_safe(rig, json))


def service(
    rig: RigFile,
    auto: Annotated[bool, Option("--auto", help="Add the automatic station master.")] = False,
    user: Annotated[
        str | None, Option(metavar="NAME", help="Run as this user, and not as you.")
    ] = None,
    panel: Panel = None,
) -> None:
    """Print a systemd unit that runs a rig."""
    from hil_rigs.commands.service import print_unit

    raise typer.Exit(print_unit(rig, auto, user, panel))


COMMANDS = (run, simulate, safe, service)
