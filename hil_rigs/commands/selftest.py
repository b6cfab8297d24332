"""`lineclear selftest`."""

from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from emulator.errors import BadInput
from firmware_bridge.rig_io import RigIO
from hil_rigs import exit_status
from hil_rigs.commands.outputs import Outputs
from hil_rigs.commissioning.calibration import (
    Calibration,
    load_calibration,
    save_calibration,
    undoing,
)
from hil_rigs.commissioning.lines import Interrupted, Lines
from hil_rigs.commissioning.selftest import Finding, SelfTest
from hil_rigs.commissioning.selftest_junit import junit_file
from hil_rigs.daemon.claimed_rig import holding
from hil_rigs.daemon.clock import clock_for
from hil_rigs.daemon.stopping import Stop, stop_on_signals
from hil_rigs.journal.store import data_folder
from hil_rigs.text.json_text import json_text
from hil_rigs.virtual.rig_faults import Wear, wear_of
from hil_rigs.virtual.rig_text import is_virtual
from hil_rigs.virtual.rough import Rough
from hil_rigs.virtual.twin import converters, on_dummy_loads
from wiring.check import refuse_unsound
from wiring.reference import dummy_load_rig
from wiring.rig import Rig, load_rig
from wiring.writing import write

_UNFINISHED = Finding("the rig", "not tested", "the test was stopped, or could not reach the rig")


def self_test(
    path: Path | None,
    virtual: bool,
    faults: Sequence[str],
    as_json: bool,
    rough: Rough | None = None,
    junit: Path | None = None,
) -> int:
    if not virtual and (path is None or faults or rough):
        raise BadInput(
            "name a rig file, or use --virtual; only a virtual rig takes --fault or --rough"
        )
    name = path.stem if path else "dummy-load"
    if junit:  # so that a run which is cut short leaves no earlier pass behind
        write(junit, junit_file(name, virtual, [_UNFINISHED]))
    rig = dummy_load_rig() if path is None else load_rig(path)
    if rig.bench.dummy_ohms is None:
        problem = (
            "this test switches every relay, so no instrument may be connected. Put a resistor "
        )
        raise rig.document.error(
            f"{problem}across the line. Give its value as dummy-ohms, under [test]", "test"
        )
    refuse_unsound(rig)
    wear, outputs = wear_of(rig, faults), Outputs()
    simulated = virtual or is_virtual(rig)
    folder = None if virtual or path is None else data_folder(path)
    commissioned = _by_meter(folder, rig) if folder else undoing(converters(rig, rough))
    try:
        findings, calibration = _run(rig, commissioned, wear if virtual else None, rough)
    except Interrupted:
        return exit_status.INTERRUPTED
    if junit:
        outputs.write(junit, lambda: junit_file(name, simulated, findings))
    outcomes = {finding.outcome for finding in findings}
    verdict = "fail" if "fail" in outcomes else "incomplete" if "not tested" in outcomes else "pass"
    if folder and calibration.inputs and not any(finding.fault for finding in findings):
        with outputs.noting():
            _keep(calibration, commissioned, folder, outputs)
    if as_json:
        told = {
            "findings": [f._asdict() for f in findings],
            "calibration": calibration.model_dump(),
            **({"rough": rough.as_dict()} if rough else {}),
        }
        print(json_text({"verdict": verdict, "simulated": simulated, **told}, indent=1))
    else:
        if rough:
            print(rough)
        for f in findings:
            word = {"pass": "pass", "fail": f.fault.upper()}.get(f.outcome, "NOT TESTED")
            print(f"  {word:11}{f.subject}: {f.text}")
        print(f"\n{verdict.upper()}{' (SIMULATED)' * simulated}")
    return outputs.tell(exit_status.GOOD if verdict == "pass" else exit_status.AGAINST, as_json)


def _run(
    rig: Rig, commissioned: Calibration, wear: Wear | None, rough: Rough | None
) -> tuple[list[Finding], Calibration]:
    """With `wear`, on the rig's twin."""
    with ExitStack() as stack:
        if wear is not None:
            io, clock = on_dummy_loads(rig, wear, rough)
        else:
            clock = stack.enter_context(closing(clock_for(rig)))
            io = RigIO(rig, clock)
        stop = stack.enter_context(stop_on_signals(Stop()))
        lines = Lines(stack.enter_context(holding(io)), clock, Calibration(), stop)
        test = SelfTest(lines, commissioned)
        return test.run(), test.calibration


def _by_meter(folder: Path, rig: Rig) -> Calibration:
    """One that cannot be read counts as none, since this test can make another."""
    with suppress(BadInput):
        if (there := load_calibration(folder, rig)).by_meter:
            return there
    return Calibration()


def _keep(calibration: Calibration, by_meter: Calibration, folder: Path, outputs: Outputs) -> None:
    """This one rests on the rig file's figures, so it never replaces one that rests on a meter."""
    if by_meter.inputs:
        outputs.say(
            f"The calibration of {by_meter.date[:10]} was made with a meter, so it is kept."
        )
    else:
        save_calibration(folder, calibration)
