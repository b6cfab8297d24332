"""The `lineclear` command. Each subcommand imports its work only when it is run."""

import io
import os
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from emulator.errors import BadInput
from emulator.text import number
from hil_rigs import status

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Json = Annotated[bool, Option("--json", help="Give the result as JSON.")]
Io = Annotated[str, Option("--io", metavar="KIND", help="modbus-tcp, modbus-rtu, gpio or bridge.")]
Speed = Annotated[
    float,
    Option(
        parser=lambda word: number("--speed", str(word), 0.01, 10_000),
        metavar="N",
        help="Run N times as fast as real time.",
    ),
]
InstrumentType = Annotated[
    str, Argument(metavar="TYPE", help="The instrument, such as neale-ball.")
]
PairOptions = Annotated[
    list[str] | None, Argument(metavar="[OPTION=VALUE]...", help="As after 'pair' in a scenario.")
]
Records = Annotated[
    Path | None, Option(metavar="DIR", help="Where tests are kept, if not ~/lineclear-records.")
]
Html = Annotated[Path | None, Option(metavar="FILE", help="Write the report here.")]
Csv = Annotated[Path | None, Option(metavar="FILE", help="Write the checks as CSV.")]
Junit = Annotated[Path | None, Option(metavar="FILE", help="Write the checks as JUnit XML.")]
RigFile = Annotated[Path, Argument(metavar="RIG", help="The rig file.")]


def _show_version(wanted: bool) -> None:
    if wanted:
        from hil_rigs.version import version

        print(f"lineclear {version()}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """One end of a pair of Indian Railways block instruments.

    For the bench and the classroom only: never connect it to a running line.
    Start with: lineclear demo
    """


@app.command()
def demo(
    name: Annotated[
        str, Argument(metavar="[NAME]", help="neale, sge, or a safety device: see --list.")
    ] = "neale",
    io: Io = "modbus-tcp",
    speed: Speed = 1,
    data: Annotated[
        Path | None, Option(metavar="DIR", help="Keep a train's rig files and journals here.")
    ] = None,
    step: Annotated[
        bool, Option("--step", help="Wait for Enter at each step of a demonstration.")
    ] = False,
    rig: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Show a demonstration's end A or B on this rig."),
    ] = None,
    copy: Annotated[
        Path | None, Option(metavar="FILE", help="Copy a demonstration's scenario, to change it.")
    ] = None,
    show_list: Annotated[bool, Option("--list", help="Name every demo.")] = False,
    json: Json = False,
) -> None:
    """Watch two daemons pass a train, or see why a safety device exists."""
    from hil_rigs.commands import lesson

    if show_list:
        raise typer.Exit(lesson.list_demos())
    if (name := lesson.choose_demo(name)) in lesson.LESSONS:
        raise typer.Exit(lesson.run_lesson(name, step, rig or [], copy, speed, json))
    if step or rig or copy:
        raise BadInput("--step, --rig and --copy are for a safety device. See: demo --list")
    from hil_rigs.commands.demo import run_demo

    raise typer.Exit(run_demo(name, io, speed, data, json))


@app.command()
def play(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Scenario files.")],
    quiet: Annotated[bool, Option("--quiet", "-q", help="Tell only what does not hold.")] = False,
    json: Json = False,
) -> None:
    """Run scenarios in virtual time."""
    from hil_rigs.commands.play import play_files

    raise typer.Exit(play_files(files, quiet, json))


@app.command()
def run(
    rig: RigFile,
    auto: Annotated[bool, Option("--auto", help="Add the automatic station master.")] = False,
    data: Annotated[
        Path | None, Option(metavar="DIR", help="Keep the journal here, not beside the rig file.")
    ] = None,
    log: Annotated[bool, Option("--log", help="Log, even in a terminal.")] = False,
    json: Annotated[bool, Option("--json", help="Log one JSON object a line.")] = False,
) -> None:
    """Be one instrument on a rig: the daemon."""
    from hil_rigs.commands.run import run_rig

    raise typer.Exit(run_rig(rig, auto, data, log, json))


@app.command()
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


@app.command()
def replay(
    journal: Annotated[
        Path, Argument(metavar="JOURNAL", help="A journal, its folder or its rig file.")
    ],
    run: Annotated[int | None, Option(min=1, metavar="N", help="Only this run.")] = None,
    vcd: Annotated[
        Path | None, Option(metavar="FILE", help="Write the last run as a waveform.")
    ] = None,
    analogue: Annotated[
        bool, Option("--analogue", help="Put currents in the waveform; sigrok cannot read them.")
    ] = False,
    events: Annotated[bool, Option("--events", help="Also tell what happened.")] = False,
    json: Json = False,
) -> None:
    """Run a journal's inputs again, and check that the outputs are the same."""
    from hil_rigs.commands.replay import replay_journal

    raise typer.Exit(replay_journal(journal, run, vcd, analogue, events, json))


@app.command()
def faults(
    kind: Annotated[
        str | None, Argument(metavar="[TYPE]", help="Only this instrument's, and its wires'.")
    ] = None,
    markdown: Annotated[bool, Option("--markdown", help="As the manual's page.")] = False,
    json: Json = False,
) -> None:
    """List the faults, each with its symptom, its clause and its cure."""
    from hil_rigs.commands.faults import list_faults

    raise typer.Exit(list_faults(kind, markdown, json))


@app.command()
def prove(
    kind: InstrumentType,
    options: PairOptions = None,
    fault: Annotated[
        list[str] | None,
        Option(metavar="WHERE:NAME[=VALUE]", help="With this fault, such as A:battery-reversed."),
    ] = None,
    save: Annotated[
        Path | None, Option(metavar="FILE", help="Write the unsafe sequence as a scenario.")
    ] = None,
    matrix: Annotated[
        bool, Option("--matrix", help="Class every single fault and every pair.")
    ] = False,
    form: Annotated[
        str, Option("--format", metavar="FORM", help="Of the matrix: markdown, csv or json.")
    ] = "markdown",
    wrong_side: Annotated[
        bool, Option("--wrong-side", help="Of the matrix, only the least wrong-side sets.")
    ] = False,
    json: Json = False,
) -> None:
    """Search every state of a pair for an unsafe one."""
    said = [kind, *(options or [])]
    if matrix and (fault or save):
        raise BadInput("--matrix tries every fault itself, so it takes no --fault or --save")
    if matrix:
        from hil_rigs.commands.matrix import print_matrix

        raise typer.Exit(print_matrix(said, "json" if json else form, wrong_side))
    from hil_rigs.commands.prove import prove_pair

    raise typer.Exit(prove_pair(said, fault or [], save, json))


@app.command()
def test(
    what: Annotated[
        list[str] | None,
        Argument(metavar="RIG", help="The rig file; with --virtual, any options of a pair."),
    ] = None,
    virtual: Annotated[
        str | None, Option(metavar="TYPE", help="Test a virtual instrument of this type.")
    ] = None,
    fault: Annotated[
        list[str] | None, Option(metavar="NAME", help="Give the virtual instrument this fault.")
    ] = None,
    seed: Annotated[
        int | None, Option(metavar="N", help="Vary the virtual instrument's coils and polarity.")
    ] = None,
    serial: Annotated[str | None, Option(metavar="TEXT", help="Its serial number.")] = None,
    workshop: Annotated[str | None, Option(metavar="TEXT", help="For the report.")] = None,
    technician: Annotated[str | None, Option(metavar="TEXT", help="For the report.")] = None,
    limits: Annotated[Path | None, Option(metavar="FILE", help="The lab's own limits.")] = None,
    fresh: Annotated[bool, Option("--fresh", help="Do not go on with an unfinished test.")] = False,
    records: Records = None,
    html: Html = None,
    csv: Csv = None,
    junit: Junit = None,
    json: Json = False,
) -> None:
    """Bench-test an instrument, and write its report."""
    from hil_rigs.commands import test

    files = {"html": html, "csv": csv, "junit": junit}
    asked = test.Asked(serial, workshop, technician, limits, records, files, json)
    if virtual is not None:
        raise typer.Exit(test.test_virtual([virtual, *(what or [])], fault or [], seed, asked))
    if not what or len(what) > 1 or fault or seed is not None:
        raise BadInput("write: lineclear test RIG, or: lineclear test --virtual TYPE --fault NAME")
    raise typer.Exit(test.test_on_rig(Path(what[0]), fresh, asked))


@app.command()
def records(
    serial: Annotated[str | None, Argument(metavar="[SERIAL]", help="Only this one's.")] = None,
    compare: Annotated[bool, Option("--compare", help="Its tests, side by side.")] = False,
    number: Annotated[int | None, Option(metavar="N", help="Show this one test.")] = None,
    records: Records = None,
    html: Html = None,
    csv: Csv = None,
    junit: Junit = None,
    json: Json = False,
) -> None:
    """List and compare past bench tests, or write one's report again."""
    from hil_rigs.commands.records import show_records

    files = {"html": html, "csv": csv, "junit": junit}
    raise typer.Exit(show_records(serial, records, compare, number, files, json))


@app.command()
def selftest(
    rig: Annotated[Path | None, Argument(metavar="RIG", help="The rig file.")] = None,
    virtual: Annotated[
        bool, Option("--virtual", help="Test its virtual twin, or the shipped dummy-load rig's.")
    ] = False,
    fault: Annotated[
        list[str] | None, Option(metavar="KIND:SIGNAL", help="In the twin, such as welded:bell.")
    ] = None,
    copy: Annotated[
        Path | None, Option(metavar="FILE", help="Write the dummy-load rig's file, to change it.")
    ] = None,
    json: Json = False,
) -> None:
    """Test the rig itself, on dummy loads, and calibrate it."""
    from hil_rigs.commands.selftest import copy_rig, self_test

    raise typer.Exit(copy_rig(copy) if copy else self_test(rig, virtual, fault or [], json))


@app.command()
def safe(rig: RigFile, json: Json = False) -> None:
    """Turn every output of a rig off, in the safe order."""
    from hil_rigs.commands.safe import make_safe

    raise typer.Exit(make_safe(rig, json))


@app.command()
def flash(
    where: Annotated[
        Path, Argument(metavar="PORT|RIG", help="A serial port, or a rig file with a bridge.")
    ],
    old_bootloader: Annotated[
        bool, Option("--old-bootloader", help="For an older Nano, which listens at 57600 baud.")
    ] = False,
    json: Json = False,
) -> None:
    """Write the bridge's firmware to an Arduino Uno or Nano."""
    from hil_rigs.commands.flash import flash_bridges

    raise typer.Exit(flash_bridges(where, old_bootloader, json))


@app.command()
def service(
    rig: RigFile,
    auto: Annotated[bool, Option("--auto", help="Add the automatic station master.")] = False,
    user: Annotated[
        str | None, Option(metavar="NAME", help="Run as this user, and not as you.")
    ] = None,
) -> None:
    """Print a systemd unit that runs a rig."""
    from hil_rigs.commands.service import print_unit

    raise typer.Exit(print_unit(rig, auto, user))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="lineclear")
    except Exception as error:
        if os.environ.get("LINECLEAR_DEBUG"):
            raise
        sys.exit(_complain(error))


def _complain(error: Exception) -> int:
    from firmware_bridge.device import RigTrouble

    code, message = status.RIG_TROUBLE, str(error)
    if isinstance(error, BadInput):
        code = status.BAD_INPUT
    elif not isinstance(error, RigTrouble | OSError):
        message = (
            f"internal error ({type(error).__name__}: {error}). "
            "Please report it; LINECLEAR_DEBUG=1 shows where it happened"
        )
    print(f"lineclear: {message.rstrip('.')}.", file=sys.stderr)
    return code
