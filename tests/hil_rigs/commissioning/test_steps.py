"""What commissioning finds, on the twin."""

import random

import pytest

from benchmarks.commissioning import Case, faulty_cases, mistake, sound_cases
from hil_rigs.commands.commission import commission_twin
from hil_rigs.virtual.rough import Rough
from tests.support.commissioning import OnBench, named, reference
from tests.support.rigs import PLAIN_RIG
from wiring.design import design_of
from wiring.pack.tables import terminals
from wiring.reference import REFERENCES
from wiring.rig import parse_rig


@pytest.mark.parametrize(
    ("rig", "fault", "found", "terminal"),
    [
        ("bridge", "stuck:line-send", {"line-send": "stuck"}, "A1:D2"),
        ("bridge", "welded:line-negative", {"line-negative": "welded"}, "A1:D3"),
        ("bridge", "inverted:line-break", {"line-break": "inverted"}, "A1:D4"),
        ("bridge", "open:line-source", {"line-source": "open"}, "A1:D9"),
        ("bridge", "slow:line-negative:25", {"line-negative": "slow"}, "A1:D3"),
        ("bridge", "gain:line-ma:1.3", {"line-ma": "gain"}, "A1:A7"),
        ("bridge", "gain:line-ma:9", {"line-ma": "gain"}, "A1:A7"),
        (
            "bridge",
            "swapped:line-ma:probe-ma",
            dict.fromkeys(["line-ma", "probe-ma"], "swapped"),
            "A1:A7",
        ),
        ("bridge", "load:227", {"test resistor": "load"}, "X1:"),
        ("modbus", "swapped:bell:lss", {"bell": "swapped", "lss": "swapped"}, "A2:coil 0 NO"),
        ("modbus", "open:sense-out", {"sense-out": "open"}, "A1:input 1"),
        ("pi-relays", "welded:heartbeat", {"heartbeat": "welded"}, "A1:GPIO21"),
        ("pi-relays", "swapped:heartbeat:bell", {"heartbeat": "open"}, "A1:GPIO21"),
    ],
)
def test_a_fault_is_named_by_terminals_that_are_in_the_printed_table(rig, fault, found, terminal):
    built = reference(rig)
    record = commission_twin(built, [fault])
    assert (record.verdict, named(record)) == ("fail", found)
    assert terminal in record.failures[0].terminals
    printed = {f"{row.part}:{row.terminal}" for row in terminals(design_of(built))}
    assert {name for f in record.failures for name in f.terminals.split(", ")} <= printed


@pytest.mark.parametrize("seed", [1, 2])
def test_the_inputs_are_calibrated_to_the_meter_and_the_relays_are_timed(seed):
    on = OnBench(reference(), "gain:line-ma:1.06", rough=seed)
    record, drawn = on.commission(), on.end.rough.drawn
    assert record.verdict == "pass"
    for name, true in (("line-ma", 25), ("line-ma", -25), ("line-volts", 8), ("probe-ma", 200)):
        on.end.set_input(name, true)
        point = on.rig.inputs[name]
        reading = point.scale.value(on.end.read(point))
        assert record.calibration.corrected(name, reading) == pytest.approx(true, rel=0.02)
    timed = {f.subject: f.value for f in record.findings if "operates in" in f.text}
    for name in ("line-send", "line-negative"):
        slowest_ms = max(drawn[f"A {name}"].values())
        assert slowest_ms - 3 <= timed[name] <= slowest_ms + 2  # it bounces for 2 ms


def test_a_rig_that_nothing_turns_off_fails_and_is_still_left_off():
    on = OnBench(reference("modbus", "neale-ball", ("spare-coil = 7", "timed-pulses = false")))
    record = on.commission()
    assert named(record) == {"cut-off": "unguarded"}
    assert "cut-off of relays" in [f.subject for f in record.findings if f.outcome == "pass"]
    assert not on.end.on


def test_a_watchdog_is_not_fed_while_it_is_tried():
    rig = parse_rig(PLAIN_RIG.replace("poll-ms = 2", "watchdog-ms = 500"))
    assert commission_twin(rig).verdict == "pass"


@pytest.mark.parametrize(
    ("words", "typed", "found"),
    [
        ("0V rail", "470000", {"isolation": "joined"}),
        ("supply G1", "-12.1", {"G1": "inverted"}),
        ("Measure between", "inf", {"line wire at rest": "load"}),
        ("sends +12 V", "-12", {"line battery": "inverted"}),
        ("sends -12 V", "12", {"line-negative": "open"}),
        ("across the test resistor", "6.5", {"current in the line wire": "load"}),
    ],
)
def test_a_reading_that_shows_a_mistake_in_the_build_fails_once_it_is_repeated(words, typed, found):
    on = OnBench(reference())
    assert named(on.commission((words, typed), ("not what was expected", typed))) == found


def test_a_rig_of_a_labs_own_is_commissioned_from_its_file_alone():
    more = 'handle-closed = "io:input:5"\nhandle-clear = "io:input:6"\nhandle-tol = "io:input:7"'
    edits = ('plunger = "io:input:5"', more), ('return = "earth"', 'return = "metallic"')
    on = OnBench(reference("modbus", "sge-hwh", *edits), "swapped:handle-clear:handle-tol")
    assert named(on.commission()) == {"handle-clear": "swapped", "handle-tol": "swapped"}
    assert on.times_asked("return with a wire")


def test_a_relay_board_that_is_triggered_low_is_not_taken_for_a_dead_heartbeat():
    relays = ["line-send", "line-negative", "line-break"]
    record = commission_twin(reference("pi-relays"), [f"inverted:{name}" for name in relays])
    assert named(record) == dict.fromkeys(relays, "inverted")


@pytest.mark.parametrize("fault", ["welded", "stuck", "inverted"])
def test_a_tone_that_is_always_sent_is_not_blamed_on_its_detector(fault):
    assert mistake(Case("bridge", "sge-hwh", 1, f"{fault}:tone-send", electrified=True)) == ""


def test_two_faults_are_both_named():
    record = commission_twin(reference("modbus"), ["open:bell", "stuck:sense-in"], Rough(3))
    assert named(record) == {"bell": "open", "sense-in": "stuck"}


@pytest.mark.long
@pytest.mark.parametrize("rig", REFERENCES)
def test_a_sample_of_the_sweep_has_no_false_alarm_and_misses_no_fault(rig):
    chance = random.Random(rig)
    cases = [*chance.sample([*sound_cases(rig)], 5), *chance.sample([*faulty_cases(rig)], 14)]
    assert [found for case in cases if (found := mistake(case))] == []


def test_the_sweep_notices_a_fault_that_is_not_named():
    assert "pass" in mistake(Case("bridge", "neale-ball", 1, "slow:line-send:1"))
